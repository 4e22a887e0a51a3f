import { mkdir, mkdtemp, rm, symlink } from "node:fs/promises";
import { dirname, join, relative } from "node:path";
import type { LaunchRequest } from "../launch.ts";
import { fillScratchGenesis } from "./scratch-genesis.ts";
import { makeShellSafeLink, shellSafePath, shellSafeTempDir } from "./shell-safe-paths.ts";

/** The paths that a script is given. None holds a space. */
export interface Workspace {
  /** Whether they are the node's real folders, rather than copies in `scratch`. */
  readonly usesRealFolders: boolean;
  /** A private folder, removed afterwards. */
  readonly scratch: string;
  readonly configDir: string;
  /** The parent of the node's folder. */
  readonly dataDir: string;
  /** The parent of the script's folder, which is where lean-quickstart's launcher is. */
  readonly scriptDir: string;
  readonly script: string;
  /** Replaces the paths above with the real ones. */
  restorePaths(text: string): string;
  /** The same for one word of a command. */
  restorePathsInWord(word: string): string;
}

export async function withWorkspace<T>(
  file: string,
  request: LaunchRequest,
  use: (workspace: Workspace) => Promise<T>,
): Promise<T> {
  const scratch = await mkdtemp(join(shellSafeTempDir(), "spin-node-script-"));
  try {
    return await use(await prepare(scratch, file, request));
  } finally {
    await rm(scratch, { recursive: true, force: true, maxRetries: 3 });
  }
}

async function prepare(scratch: string, file: string, request: LaunchRequest): Promise<Workspace> {
  const { isOnThisMachine } = request;
  const usesRealFolders = isOnThisMachine && request.genesisTime !== undefined;
  const root = dirname(dirname(file));
  const configDir = usesRealFolders ? await makeShellSafeLink(request.configDir) : join(scratch, "genesis");
  const dataDir = usesRealFolders ? await makeShellSafeLink(dirname(request.dataDir)) : join(scratch, "data");
  const scriptDir = usesRealFolders ? await makeShellSafeLink(root) : await linkInScratch(root, scratch);
  await mkdir(usesRealFolders ? request.dataDir : join(dataDir, request.node.name), { recursive: true });
  if (!usesRealFolders) fillScratchGenesis(configDir, request);

  const realPaths = new Map([
    [configDir, request.configDir],
    [dataDir, dirname(request.dataDir)],
    [scriptDir, root],
  ]);
  const replace = (text: string, target: (real: string) => string): string =>
    [...realPaths].reduce((result, [given, real]) => result.replaceAll(given, () => target(real)), text);
  const restorePaths = (text: string): string => replace(text, (real) => real);
  return {
    usesRealFolders,
    scratch,
    configDir,
    dataDir,
    scriptDir,
    script: join(scriptDir, relative(root, file)),
    restorePaths,
    // A word with spaces is a command line itself, as after `sh -c`, and will be split again.
    restorePathsInWord: (word) =>
      isOnThisMachine && /\s/.test(word) ? replace(word, shellSafePath) : restorePaths(word),
  };
}

async function linkInScratch(path: string, scratch: string): Promise<string> {
  if (shellSafePath(path) === path) return path;
  const link = join(scratch, "launcher");
  await symlink(path, link);
  return link;
}

import { mkdir, mkdtemp, rm, symlink } from "node:fs/promises";
import { dirname, join, relative } from "node:path";
import type { LaunchRequest } from "../launch.ts";
import { linkPlainly, plainPathOf, plainTempDir } from "./plain-paths.ts";
import { fillScratchGenesis } from "./scratch-genesis.ts";

/** The paths that a script is given. None holds a space. */
export interface Workspace {
  /** Whether they lead to the node's folders, rather than into `scratch`. */
  readonly isReal: boolean;
  /** A private folder, removed afterwards. */
  readonly scratch: string;
  readonly configDir: string;
  /** The parent of the node's folder. */
  readonly dataDir: string;
  /** The parent of the script's folder, which is where lean-quickstart's launcher is. */
  readonly scriptDir: string;
  readonly script: string;
  /** Puts the real paths in place of those above. */
  realText(text: string): string;
  /** The same for one word of a command. */
  realWord(word: string): string;
}

export async function withWorkspace<T>(
  file: string,
  request: LaunchRequest,
  use: (workspace: Workspace) => Promise<T>,
): Promise<T> {
  const scratch = await mkdtemp(join(plainTempDir(), "spin-node-script-"));
  try {
    return await use(await prepare(scratch, file, request));
  } finally {
    await rm(scratch, { recursive: true, force: true, maxRetries: 3 });
  }
}

async function prepare(scratch: string, file: string, request: LaunchRequest): Promise<Workspace> {
  const { isOnThisMachine } = request;
  const isReal = isOnThisMachine && request.genesisTime !== undefined;
  const root = dirname(dirname(file));
  const configDir = isReal ? await linkPlainly(request.configDir) : join(scratch, "genesis");
  const dataDir = isReal ? await linkPlainly(dirname(request.dataDir)) : join(scratch, "data");
  const scriptDir = isReal ? await linkPlainly(root) : await linkInScratch(root, scratch);
  await mkdir(isReal ? request.dataDir : join(dataDir, request.node.name), { recursive: true });
  if (!isReal) fillScratchGenesis(configDir, request);

  const realPaths = new Map([
    [configDir, request.configDir],
    [dataDir, dirname(request.dataDir)],
    [scriptDir, root],
  ]);
  const replace = (text: string, target: (real: string) => string): string =>
    [...realPaths].reduce((result, [given, real]) => result.replaceAll(given, () => target(real)), text);
  const realText = (text: string): string => replace(text, (real) => real);
  return {
    isReal,
    scratch,
    configDir,
    dataDir,
    scriptDir,
    script: join(scriptDir, relative(root, file)),
    realText,
    // A word with spaces is a command line itself, as after `sh -c`, and will be split again.
    realWord: (word) => (isOnThisMachine && /\s/.test(word) ? replace(word, plainPathOf) : realText(word)),
  };
}

async function linkInScratch(path: string, scratch: string): Promise<string> {
  if (plainPathOf(path) === path) return path;
  const link = join(scratch, "launcher");
  await symlink(path, link);
  return link;
}

import {
  chmodSync,
  constants,
  copyFileSync,
  linkSync,
  mkdirSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { replaceFile } from "../../../base/atomic-file.ts";
import { systemCodeOf } from "../../../base/errors.ts";
import { CONFIG_FILE, KEYS_FOLDER, nodeKeyFile } from "../../../config/file-names.ts";
import type { Network } from "../../../config/network.ts";
import { renderResolvedConfig } from "../../../config/render/resolved-config.ts";
import { EXPANDED_CONFIG_FILE } from "../../../genesis/files/names.ts";
import type { Layout } from "../../context.ts";
import { ownConfigFolder, type PlannedNode } from "../../plan/plan.ts";
import { filesIn, isKeyFileOf, isSecret, isTooLargeToCopy } from "./node-files.ts";

const PRIVATE = 0o600;
const READABLE = 0o644;

/** Copies a file unless the target is current. It renames the copy into place, so running nodes never see half a file. */
function copyIfChanged(source: string, target: string, mode: number): void {
  const from = statSync(source);
  const to = statSync(target, { throwIfNoEntry: false });
  if (to && to.size === from.size && Math.abs(to.mtimeMs - from.mtimeMs) < 1 && (to.mode & mode) === mode) return;
  const draft = join(dirname(target), ".draft");
  rmSync(draft, { force: true });
  // A secret key has megabytes. A hard link costs nothing, but shares its permissions with the original.
  if (!(mode === PRIVATE && (from.mode & 0o777) === PRIVATE && tryLink(source, draft))) {
    copyFileSync(source, draft, constants.COPYFILE_FICLONE);
    chmodSync(draft, mode);
    utimesSync(draft, from.atimeMs / 1000, from.mtimeMs / 1000);
  }
  renameSync(draft, target);
}

function tryLink(source: string, target: string): boolean {
  try {
    linkSync(source, target);
    return true;
  } catch (error) {
    if (systemCodeOf(error) === "ENOSPC") throw error;
    return false;
  }
}

function makeFolder(dir: string): void {
  mkdirSync(dir, { recursive: true });
  chmodSync(dir, 0o755);
}

/** The signing keys. Those of `nonRootNodes`, which run as other users, become readable inside the closed state folder. */
export function stageKeys({ genesisDir, stagedDir }: Layout, nonRootNodes: readonly PlannedNode[]): void {
  makeFolder(stagedDir);
  makeFolder(join(stagedDir, KEYS_FOLDER));
  for (const file of filesIn(join(genesisDir, KEYS_FOLDER))) {
    const isPrivate = isSecret(file) && !nonRootNodes.some((nonRoot) => isKeyFileOf(nonRoot, file));
    copyIfChanged(
      join(genesisDir, KEYS_FOLDER, file),
      join(stagedDir, KEYS_FOLDER, file),
      isPrivate ? PRIVATE : READABLE,
    );
  }
}

export interface Staging {
  readonly network: Network;
  readonly plan: readonly PlannedNode[];
  readonly nonRootNodes: readonly PlannedNode[];
  readonly unlistedNodes: readonly string[];
}

/** The genesis files, with the resolved config in place of the user's. */
export function stageFiles(
  { genesisDir, stagedDir }: Layout,
  { network, plan, nonRootNodes, unlistedNodes }: Staging,
): void {
  const write = (path: string, text: string, mode: number): void => replaceFile(join(stagedDir, path), text, { mode });
  const config = renderResolvedConfig(network);
  const copied = filesIn(genesisDir).filter(
    (file) =>
      ![CONFIG_FILE, EXPANDED_CONFIG_FILE].includes(file) && !isSecret(file) && !isTooLargeToCopy(genesisDir, file),
  );
  for (const folder of [".", ...unlistedNodes.map(ownConfigFolder)]) {
    for (const dir of new Set([dirname(folder), folder])) makeFolder(join(stagedDir, dir));
    for (const file of copied) copyIfChanged(join(genesisDir, file), join(stagedDir, folder, file), READABLE);
    write(join(folder, CONFIG_FILE), config, READABLE);
  }
  for (const { name, node } of plan) {
    write(
      nodeKeyFile(name),
      `${node.privkey}\n`,
      nonRootNodes.some((nonRoot) => nonRoot.name === name) ? READABLE : PRIVATE,
    );
  }
}

// Which files of genesis/ a node gets, here or on a remote host.

import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { MB } from "../../../base/files/read-limited.ts";
import type { PlannedNode } from "../../plan/plan.ts";

export const isSecret = (name: string): boolean => /_sk\.\w+$|\.key$/.test(name);

export function filesIn(dir: string): string[] {
  const names = existsSync(dir) ? readdirSync(dir) : [];
  return names.filter(
    (name) => !name.startsWith(".") && statSync(join(dir, name), { throwIfNoEntry: false })?.isFile(),
  );
}

/** Whether a file of `hash-sig-keys/` is one that the node signs with. */
export function isKeyFileOf({ node, client }: PlannedNode, file: string): boolean {
  const index = /^validator_(\d+)_/.exec(file)?.[1];
  return client.needsAllKeys || index === undefined || node.validators.includes(Number(index));
}

const MAX_EXTRA_FILE_MB = 50;

/** Nodes also get the user's own files of genesis/, which a plugin may need. An archive left there is not copied. */
export function isTooLargeToCopy(genesisDir: string, name: string): boolean {
  return statSync(join(genesisDir, name)).size > MAX_EXTRA_FILE_MB * MB;
}

export function largeFileWarnings(genesisDir: string): string[] {
  return filesIn(genesisDir)
    .filter((name) => isTooLargeToCopy(genesisDir, name))
    .map(
      (name) =>
        `${join(genesisDir, name)} is larger than the limit of ${MAX_EXTRA_FILE_MB} MB, so the nodes do not get a copy. Move it out of that folder.`,
    );
}

// Which files of genesis/ a node gets, here or on a remote host.
import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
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

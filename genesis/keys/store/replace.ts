// --forceKeyGen builds the new set in a folder of its own. Each later step is a rename or can be repeated, so after a
// kill at any moment the next run has the old set or the new one.
import { existsSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { MANIFEST_FILE } from "../../files/public-keys.ts";
import { namesIn } from "./folder.ts";

/** How the name of an unfinished new set begins. */
export const NEXT_SET = ".next-";
const COMPLETE = ".complete";
const MOVING_IN = ".moving-in";
const KEY_FILE = /^validator[_-].*_[ps]k\.(ssz|json)$/;

export function isReplacementPending(keysDir: string): boolean {
  return [COMPLETE, MOVING_IN].some((name) => existsSync(join(keysDir, name)));
}

export function replaceSetWith(keysDir: string, nextSet: string): void {
  renameSync(join(keysDir, nextSet), join(keysDir, COMPLETE));
  finishReplacement(keysDir);
}

export function finishReplacement(keysDir: string): void {
  const movingIn = join(keysDir, MOVING_IN);
  if (existsSync(join(keysDir, COMPLETE))) {
    const outdated = namesIn(keysDir).filter((name) => KEY_FILE.test(name) || name.startsWith(NEXT_SET));
    for (const name of [MANIFEST_FILE, ...outdated]) {
      rmSync(join(keysDir, name), { force: true, recursive: true });
    }
    renameSync(join(keysDir, COMPLETE), movingIn);
  }
  for (const name of namesIn(movingIn)) renameSync(join(movingIn, name), join(keysDir, name));
  rmSync(movingIn, { recursive: true, force: true });
}

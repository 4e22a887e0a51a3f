import { existsSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { replaceFile } from "../../base/atomic-file.ts";
import { readLimited } from "../../base/files/read-limited.ts";
import { olderLogFile } from "../../base/files/rotate.ts";

/** Two for each run. */
const KEPT_FILES = 100;
/** The folder may also hold lean-quickstart's logs and the user's files, so only what this list names is removed. */
const LIST_FILE = ".spin-node-runs";

/** Notes the files that this run writes into `dir`, and removes those of the oldest runs. */
export function replaceOldestRuns(dir: string, newFiles: readonly string[]): void {
  const list = join(dir, LIST_FILE);
  const earlier = existsSync(list) ? readLimited(list).toString().split("\n") : [];
  const added = newFiles.map((file) => basename(file));
  const isOurs = (name: string): boolean => /^[^/]+\.(log|yaml)$/.test(name) && !added.includes(name);
  const names = [...earlier.filter(isOurs), ...added];
  for (const name of names.slice(0, -KEPT_FILES))
    for (const file of [name, olderLogFile(name)]) rmSync(join(dir, file), { force: true });
  replaceFile(list, `${names.slice(-KEPT_FILES).join("\n")}\n`);
}

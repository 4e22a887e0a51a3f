import { accessSync, constants, existsSync, mkdtempSync, rmdirSync, statSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { PARTIAL } from "../base/atomic-file.ts";
import { SpinNodeError } from "../base/errors.ts";
import { settleAll } from "../base/reporter.ts";

/** Finds a path that cannot be written before the run, not after it. Paths are absolute. */
export function checkWritable(files: readonly (string | undefined)[], scenarioFile?: string): void {
  const paths = files.filter((path) => path !== undefined);
  for (const [place, path] of paths.entries()) {
    const isTaken = path === scenarioFile || paths.indexOf(path) !== place;
    const cause = isTaken ? `it is ${scenarioFile ? "the scenario or " : ""}another report` : whyUnwritable(path);
    if (cause)
      throw new SpinNodeError("invalid-usage", {
        reason: `${path} cannot be written: ${cause}.`,
        fix: "Choose another path.",
      });
  }
}

function whyUnwritable(path: string): string | undefined {
  let nearest = path;
  while (!existsSync(nearest)) nearest = dirname(nearest);
  const isFolder = statSync(nearest).isDirectory();
  if (nearest === path ? isFolder : !isFolder) return isFolder ? "it is a folder" : `${nearest} is not a folder`;
  try {
    accessSync(nearest, constants.W_OK);
    // root may write anywhere by its permissions, but not in /proc, where a recursive mkdir never ends.
    if (isFolder) rmdirSync(mkdtempSync(join(nearest, PARTIAL)));
    return undefined;
  } catch {
    return `your user may not change ${nearest}`;
  }
}

/** Makes missing folders, and passes over a file without a path. Returns the paths that it wrote. */
export function writeFiles(files: Iterable<readonly [path: string | undefined, text: string]>): Promise<string[]> {
  const write = async (path: string, text: string): Promise<string> => {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, text);
    return path;
  };
  return settleAll([...files].flatMap(([path, text]) => (path ? write(path, text) : [])));
}

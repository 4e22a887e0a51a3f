import { accessSync, constants, statSync } from "node:fs";
import { delimiter, resolve } from "node:path";

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The file that `command` runs: itself if it holds a slash, else the first of that name on `searchPath`. */
export function findExecutable(command: string, searchPath = "", cwd = "."): string | undefined {
  const folders = command.includes("/") ? [""] : searchPath.split(delimiter);
  return folders.map((folder) => resolve(cwd, folder, command)).find(isExecutable);
}

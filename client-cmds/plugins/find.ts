import { readdir, realpath } from "node:fs/promises";
import { join, resolve } from "node:path";
import { messageOf, SpinNodeError, systemCodeOf } from "../../base/errors.ts";
import { readLimited } from "../../base/files/read-limited.ts";
import { PACKAGE_ROOT } from "../../base/package-paths.ts";
import { BUILT_INS } from "../support/built-ins.ts";
import { isUnedited } from "./shipped-script.ts";

export interface ClientSearch {
  readonly networkDir: string;
  readonly cwd: string;
  /** From `--client-cmds`. */
  readonly extraDirs?: readonly string[];
}

export const PLUGIN_FOLDER = "client-cmds";
/** Within one folder, the first suffix wins. Teams' CI writes a script next to the module that it replaces. */
const SUFFIXES = ["-cmd.sh", "-cmd.ts", "-cmd.js", "-cmd.mjs"];

/** Each plugin's file, by client. The first folder that has one wins. */
export async function findPlugins({ networkDir, cwd, extraDirs = [] }: ClientSearch): Promise<Map<string, string>> {
  const folders = await Promise.all([
    ...extraDirs.map((dir) => pluginsIn(resolve(cwd, dir), true)),
    ...[networkDir, cwd, PACKAGE_ROOT].map((dir) => pluginsIn(resolve(cwd, dir, PLUGIN_FOLDER), false)),
  ]);
  return new Map(folders.flat().reverse());
}

async function pluginsIn(folder: string, isRequired: boolean): Promise<[client: string, file: string][]> {
  let files: string[];
  try {
    files = await readdir(folder);
  } catch (error) {
    const isAbsent = ["ENOENT", "ENOTDIR"].includes(systemCodeOf(error) ?? "");
    if (isAbsent && !isRequired) return [];
    if (!isAbsent)
      throw new SpinNodeError("invalid-usage", `Cannot look for plugins in ${folder}: ${messageOf(error)}`);
    throw new SpinNodeError("invalid-usage", {
      reason: `--client-cmds names ${folder}, which is not a folder.`,
      fix: "Give the folder that holds the <client>-cmd files.",
    });
  }
  const isBuiltInFolder = (await realpath(folder)) === join(PACKAGE_ROOT, PLUGIN_FOLDER);
  // The modules of another checkout work as plugins, except the stand-in's, which needs that checkout's build.
  const isCheckout = files.includes("define-client.ts");
  const isOwnModule = (client: string): boolean =>
    isBuiltInFolder ? BUILT_INS.has(client) : isCheckout && client === "sim";
  const found = SUFFIXES.flatMap((suffix) =>
    files
      .filter((file) => file.endsWith(suffix) && /^\w/.test(file))
      .map((file): [string, string] => [file.slice(0, -suffix.length), join(folder, file)])
      .filter(([client]) => !(suffix === "-cmd.ts" && isOwnModule(client))),
  );
  return found.filter(([client, file]) => !(BUILT_INS.has(client) && isUneditedScript(file)));
}

/** A shipped script is no plugin until somebody edits it. A file that cannot be read is reported when it is loaded. */
function isUneditedScript(file: string): boolean {
  try {
    return file.endsWith(".sh") && isUnedited(readLimited(file).toString());
  } catch {
    return false;
  }
}

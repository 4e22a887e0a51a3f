import { isUtf8 } from "node:buffer";
import { existsSync, lstatSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Workspace } from "./shell-workspace.ts";

export interface WrittenFiles {
  /** Text in the node's own folder, with real paths. */
  readonly files: Record<string, string>;
  /** What cannot be carried to another host, as the script would name it. */
  readonly leftBehind: string[];
}

/** Not `recursive`, which follows links. */
function filesUnder(dir: string, prefix = ""): string[] {
  if (!existsSync(dir)) return [];
  return readdirSync(join(dir, prefix), { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() ? filesUnder(dir, join(prefix, entry.name)) : [join(prefix, entry.name)],
  );
}

/** Call it before the script runs, and its result afterwards, for what the script added to a scratch folder. */
export function watchWrites(workspace: Workspace, node: string): () => WrittenFiles {
  if (workspace.isReal) return () => ({ files: {}, leftBehind: [] });
  const { configDir, dataDir, realText } = workspace;
  const given = new Set(filesUnder(configDir));
  return () => {
    const files: [string, string][] = [];
    const leftBehind = filesUnder(configDir).flatMap((path) => (given.has(path) ? [] : `$configDir/${path}`));
    for (const path of filesUnder(dataDir)) {
      const isOwnFile = path.startsWith(`${node}/`) && lstatSync(join(dataDir, path)).isFile();
      const content = isOwnFile && readFileSync(join(dataDir, path));
      if (content && isUtf8(content)) files.push([path.slice(node.length + 1), realText(content.toString())]);
      else leftBehind.push(`$dataDir/${path}`);
    }
    return { files: Object.fromEntries(files), leftBehind };
  };
}

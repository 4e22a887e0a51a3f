import { isUtf8 } from "node:buffer";
import { existsSync, lstatSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Workspace } from "./shell-workspace.ts";

export interface WrittenFiles {
  /** Text in the node's own folder, with real paths. */
  readonly files: Record<string, string>;
  /** Files that cannot be copied to another host, named as in the script. */
  readonly notCopied: string[];
}

/** It does not use the option `recursive`, because that follows links. */
function filesUnder(dir: string, prefix = ""): string[] {
  if (!existsSync(dir)) return [];
  return readdirSync(join(dir, prefix), { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() ? filesUnder(dir, join(prefix, entry.name)) : [join(prefix, entry.name)],
  );
}

/** Call it before the script runs. Afterwards, the returned function lists the files that the script added. */
export function watchWrites(workspace: Workspace, node: string): () => WrittenFiles {
  if (workspace.usesRealFolders) return () => ({ files: {}, notCopied: [] });
  const { configDir, dataDir, restorePaths } = workspace;
  const given = new Set(filesUnder(configDir));
  return () => {
    const files: [string, string][] = [];
    const notCopied = filesUnder(configDir).flatMap((path) => (given.has(path) ? [] : `$configDir/${path}`));
    for (const path of filesUnder(dataDir)) {
      const isOwnFile = path.startsWith(`${node}/`) && lstatSync(join(dataDir, path)).isFile();
      const content = isOwnFile && readFileSync(join(dataDir, path));
      if (content && isUtf8(content)) files.push([path.slice(node.length + 1), restorePaths(content.toString())]);
      else notCopied.push(`$dataDir/${path}`);
    }
    return { files: Object.fromEntries(files), notCopied };
  };
}

import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { SpinNodeError } from "../../base/errors.ts";
import { nodeKeyFile } from "../../config/file-names.ts";
import { readAssignments, renderAnnotated, renderAssignments } from "./assignments.ts";
import { SECRET_MODE } from "./names.ts";
import { readGenesis } from "./read.ts";
import type { FileChanges } from "./swap.ts";

/** The changes that give nodes new names, old to new. Indices, keys, records and the roots stay as they are. */
export async function renamedGenesisFiles(
  genesisDir: string,
  renames: ReadonlyMap<string, string>,
): Promise<FileChanges> {
  const { validators } = await readGenesis(genesisDir);
  const assignments = new Map<string, readonly number[]>();
  for (const [oldName, indices] of await readAssignments(genesisDir)) {
    const name = renames.get(oldName) ?? oldName;
    if (assignments.has(name)) {
      throw new SpinNodeError("invalid-usage", {
        reason: `Two nodes of the genesis would be named ${name}.`,
        fix: "Choose another name.",
      });
    }
    assignments.set(name, indices);
  }
  const changes: FileChanges = new Map([
    ["validators.yaml", { content: renderAssignments(assignments) }],
    ["annotated_validators.yaml", { content: renderAnnotated(assignments, validators) }],
  ]);
  // Removals go first, since one node may take the name that another gives up.
  for (const oldName of renames.keys()) changes.set(nodeKeyFile(oldName), null);
  for (const [oldName, name] of renames) {
    const file = join(genesisDir, nodeKeyFile(oldName));
    if (existsSync(file)) changes.set(nodeKeyFile(name), { content: await readFile(file), mode: SECRET_MODE });
  }
  return changes;
}

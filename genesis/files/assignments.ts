import { keyFileName } from "../../config/file-names.ts";
import type { Network } from "../../config/network.ts";
import { isMapping, readGenesisYaml } from "./genesis-file.ts";
import { compareKeys, yamlKey } from "./go-yaml.ts";
import { keysByRole, type ValidatorKeys } from "./public-keys.ts";

/** The validator indices of each node that has any. */
export type Assignments = ReadonlyMap<string, readonly number[]>;

export function assignmentsOf(network: Network): Assignments {
  return new Map(
    network.nodes.filter((node) => node.validators.length > 0).map((node) => [node.name, node.validators]),
  );
}

/** The text of `validators.yaml`. */
export function renderAssignments(assignments: Assignments): string {
  return sections(assignments, (index) => `    - ${index}\n`).join("");
}

/** The text of `annotated_validators.yaml`. */
export function renderAnnotated(assignments: Assignments, validators: readonly ValidatorKeys[]): string {
  const entries = validators.map((keys, index) =>
    keysByRole(keys)
      .map(
        ([role, hex]) =>
          `  - index: ${index}\n    pubkey_hex: ${hex}\n    privkey_file: ${keyFileName(index, role, "sk")}\n`,
      )
      .join(""),
  );
  return sections(assignments, (index) => entries[index] ?? "").join("\n");
}

function sections(assignments: Assignments, entry: (index: number) => string): string[] {
  return [...assignments]
    .sort(([a], [b]) => compareKeys(a, b))
    .map(([name, indices]) => `${yamlKey(name)}:\n${indices.map(entry).join("")}`);
}

export async function readAssignments(dir: string): Promise<Assignments> {
  const file = await readGenesisYaml(dir, "validators.yaml");
  // Early files hold the nodes under a `validators` key.
  const nodes = isMapping(file.value) && isMapping(file.value.validators) ? file.value.validators : file.value;
  if (!isMapping(nodes)) throw file.errorAt([], "it does not map node names to validator indices");
  return new Map(
    Object.entries(nodes).map(([name, indices]) => {
      if (Array.isArray(indices) && indices.every((index) => /^\d+$/.test(index))) return [name, indices.map(Number)];
      throw file.errorAt([name], `${name} has no list of validator indices`);
    }),
  );
}

import { didYouMean } from "../../base/suggest.ts";
import type { Shuffle } from "../choices.ts";
import type { Fields, NodeConfig, Overrides } from "../network.ts";
import { enrSchema, type FileData, type OverridesData, type RowData, rowSchema } from "../schema/schema.ts";
import { type Passthrough, unknownFields } from "../schema/unknown-fields.ts";
import { formatPath, type Problems } from "../yaml/problems.ts";
import { childOf, type YamlValue } from "../yaml/tree.ts";

/** A row of the file, or a copy that `--subnets` made of one. */
export interface Row extends RowData {
  /** The position in the file of the row, or of the one that was copied. */
  readonly index: number;
  readonly count: number;
  readonly custom: Readonly<Record<string, string>>;
  readonly passthrough: Passthrough;
}

export function clientOf(name: string): string {
  return name.replace(/_.*/, "");
}

export function readRows(data: FileData, root: YamlValue, problems: Problems): Row[] {
  const rows = data.validators.map((row, index): Row => {
    const source = childOf(childOf(root, "validators"), index);
    if (row.count === undefined)
      problems.warn(["validators", index], `${row.name} has no count, so it gets 1 validator.`);
    const custom = unknownFields(childOf(source, "enrFields"), enrSchema.shape).values as Record<string, string>;
    return { ...row, index, count: row.count ?? 1, custom, passthrough: unknownFields(source, rowSchema.shape) };
  });
  const clients = new Set(rows.map(({ name }) => clientOf(name)));
  for (const client of Object.keys(data.clients ?? {}).filter((name) => !clients.has(name))) {
    const path = ["clients", client];
    problems.warn(
      path,
      `No node is of the client in ${formatPath(path)}, so it has no effect.${didYouMean(client, clients)}`,
    );
  }
  return rows;
}

/** Gives out the validator indices: in blocks, or round-robin among the rows that need more. */
export function assignValidators(counts: readonly number[], shuffle: Shuffle): number[][] {
  let next = 0;
  if (shuffle === "none") return counts.map((count) => Array.from({ length: count }, () => next++));
  const rows = counts.map((count) => ({ count, indices: [] as number[] }));
  for (let waiting = rows; waiting.length > 0; ) {
    waiting = waiting.filter(({ count, indices }) => indices.length < count);
    for (const { indices } of waiting) indices.push(next++);
  }
  return rows.map(({ indices }) => indices);
}

export function toNode(
  row: Row,
  {
    ports,
    validators,
    committeeCount,
    clients = {},
  }: Pick<NodeConfig, "ports" | "validators"> & Pick<FileData, "clients"> & { committeeCount: number },
): NodeConfig {
  const client = clientOf(row.name);
  return withoutUndefined({
    name: row.name,
    client,
    privkey: row.privkey,
    host: row.enrFields.ip ?? row.enrFields.ip6 ?? "",
    enrFields: { ...row.enrFields, custom: row.custom },
    enr: row.enr,
    ports,
    validators,
    subnet: (validators[0] ?? row.subnet ?? 0) % committeeCount,
    subnetLabel: row.subnet,
    isAggregator: row.isAggregator ?? false,
    devnet: row.devnet,
    ssh: row.ssh,
    overrides: mergeOverrides((Object.hasOwn(clients, client) && clients[client]) || {}, row),
    passthrough: row.passthrough.values,
    passthroughYaml: row.passthrough.yaml,
  });
}

function mergeOverrides(client: OverridesData, row: OverridesData): Overrides {
  const { image, binary, args, memory, cpus, user, platform } = { ...client, ...row };
  // Naming only an image or only a binary chooses the mode, also on a row whose client names the other.
  const implied = image && binary && !row.image !== !row.binary ? (row.image ? "docker" : "binary") : undefined;
  const mode = row.mode ?? client.mode ?? implied;
  const env = (client.env ?? row.env) && { ...client.env, ...row.env };
  return withoutUndefined({ mode, image, binary, args, env, memoryBytes: memory, cpus, user, platform });
}

export function withoutUndefined<T extends Fields>(fields: T): T {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as T;
}

import { existsSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { SpinNodeError } from "../../../base/errors.ts";
import { templateFile } from "../../../base/package-paths.ts";
import { didYouMean } from "../../../base/suggest.ts";
import { listed } from "../../../base/wording.ts";
import { value } from "../../../config/schema/values.ts";
import { Problems, quoted } from "../../../config/yaml/problems.ts";
import { readYaml, type YamlSource } from "../../../config/yaml/source.ts";
import { isEmpty } from "../../../config/yaml/tree.ts";
import { Field } from "../../scenario/parse/field.ts";
import { BANDWIDTH, LATENCY, LOSS, type Quantity } from "./units.ts";

export type Shares<T> = readonly (readonly [item: T, share: number])[];

export interface LinksFile {
  readonly regions: Shares<string>;
  /** By the places of two regions in `regions`, in either order. */
  readonly latencyMs: readonly (readonly number[])[];
  /** Empty where the file names none. */
  readonly bandwidths: Shares<number>;
  readonly loss?: number;
  readonly nodes: ReadonlyMap<string, { readonly region?: string; readonly bandwidth?: number }>;
}

const SHIPPED = "worldwide";
const MAX_REGIONS = 256;
const MAX_SUGGESTED = 12;
const SHARE: Quantity<number> = {
  expected: "a number of 0 or more, such as 25",
  read: (text) => (/^\d{1,9}(\.\d+)?\s*%?$/.test(text.trim()) ? Number.parseFloat(text) : undefined),
};

const read = <T>(field: Field | undefined, quantity: Quantity<T>): T | undefined =>
  field?.read(value({ ...quantity, json: {} }));

/** The shipped example by its name, or a file by its path. `nodeNames` are those of the network. */
export async function loadLinks(nameOrFile: string, cwd: string, nodeNames: readonly string[]): Promise<LinksFile> {
  const file = nameOrFile === SHIPPED ? templateFile(`simulation/${SHIPPED}.yaml`) : resolve(cwd, nameOrFile);
  if (!existsSync(file) || statSync(file).isDirectory()) {
    throw new SpinNodeError("invalid-usage", {
      reason: `--links names ${file}, which is not a file.`,
      fix: `Give a links file, or "${SHIPPED}" for the example in ${templateFile(`simulation/${SHIPPED}.yaml`)}.`,
    });
  }
  return parseLinks(await readYaml(file), file, nodeNames);
}

/** Throws a `ConfigError` with every mistake. */
export function parseLinks({ root, lineOf }: YamlSource, file: string, nodeNames: readonly string[]): LinksFile {
  const problems = new Problems(file, lineOf);
  const top = new Field(root, [], problems);
  const fields = top.fields(["regions", "bandwidth", "loss", "nodes"], '"regions:" with the regions below it');
  if (fields && !fields.regions)
    top.refuse('has no "regions". Add them, as in "europe: { latency: { europe: 15ms } }".');
  const entries = fields?.regions?.entries("{ europe: { latency: { europe: 15ms } } }") ?? [];
  if (entries.length > MAX_REGIONS) {
    fields?.regions?.refuse(`has ${entries.length} regions. Give at most ${MAX_REGIONS}.`);
    throw problems.toError();
  }
  const regions = entries.map(([name, field]) => ({
    name,
    field,
    fields: field.fields(["share", "latency"], `{ share: 25, latency: { ${name}: 15ms } }`),
  }));
  const shares: Shares<string> = regions.map(({ name, fields }) => [name, read(fields?.share, SHARE) ?? 1]);
  const names = regions.map(({ name }) => name);
  const links = {
    regions: shares,
    latencyMs: readLatencies(regions),
    bandwidths: readBandwidths(fields?.bandwidth),
    loss: read(fields?.loss, LOSS),
    nodes: readNodes(fields?.nodes, names, nodeNames),
  };
  const unplaced = nodeNames.find((name) => links.nodes.get(name)?.region === undefined);
  if (unplaced && shares.length > 0 && shares.every(([, share]) => share === 0))
    fields?.regions?.refuse(`all have a share of 0, so ${unplaced} has no place. Raise one, or list it under "nodes".`);
  problems.throwIfAny();
  return links;
}

function unknownName(name: string, known: readonly string[]): string {
  const more = known.length > MAX_SUGGESTED ? ["another"] : [];
  return didYouMean(name, known) || ` Use ${listed([...known.slice(0, MAX_SUGGESTED), ...more], "or")}.`;
}

interface Region {
  readonly name: string;
  readonly field: Field;
  /** Absent after a mistake in them. */
  readonly fields?: { readonly latency?: Field };
}

/** Either region of a pair may give its delay. */
function readLatencies(regions: readonly Region[]): number[][] {
  const names = regions.map(({ name }) => name);
  const given = new Map<string, { ms?: number; line: number }>();
  const keyOf = (a: number, b: number): string => `${Math.min(a, b)} ${Math.max(a, b)}`;
  let areAllNamed = regions.every(({ fields }) => fields);
  for (const [from, { name, fields }] of regions.entries()) {
    const entries = fields?.latency?.entries(`{ ${name}: 15ms }`);
    if (fields?.latency && !entries) areAllNamed = false;
    for (const [other, field] of entries ?? []) {
      if (!names.includes(other)) {
        field.refuse(`is not a region.${unknownName(other, names)}`);
        areAllNamed = false;
        continue;
      }
      const [key, ms] = [keyOf(from, names.indexOf(other)), read(field, LATENCY)];
      const earlier = given.get(key);
      if (ms && earlier?.ms && ms !== earlier.ms)
        field.refuse(`is ${ms}ms, but line ${earlier.line} gives ${earlier.ms}ms for the same two regions. Keep one.`);
      given.set(key, { ms, line: field.value.line });
    }
  }
  for (const [from, { field }] of regions.entries()) {
    const missing = names.filter((_, to) => to >= from && !given.has(keyOf(from, to)));
    // After a misspelt name, a missing delay is the same mistake.
    if (areAllNamed && missing.length > 0)
      field.refuse(`has no delay to ${listed(missing)}. Add each under its "latency", as in "${missing[0]}: 80ms".`);
  }
  return names.map((_, from) => names.map((_, to) => given.get(keyOf(from, to))?.ms ?? 0));
}

function readBandwidths(field: Field | undefined): Shares<number> {
  if (field?.value.kind !== "map") {
    const bits = read(field, BANDWIDTH);
    return bits ? [[bits, 1]] : [];
  }
  const shares: Shares<number> = (field.entries("{ 50mbit: 75, 1gbit: 25 }") ?? []).map(([name, share]) => [
    BANDWIDTH.read(name) ?? share.refuse(`is not a bandwidth. Give ${BANDWIDTH.expected}.`) ?? 0,
    read(share, SHARE) ?? 1,
  ]);
  if (shares.length > 0 && shares.every(([, share]) => share === 0)) field.refuse("has only shares of 0. Raise one.");
  return shares;
}

function readNodes(field: Field | undefined, regions: readonly string[], known: readonly string[]): LinksFile["nodes"] {
  const example = `{ region: ${regions[0] ?? "europe"}, bandwidth: 100mbit }`;
  const entries = field && !isEmpty(field.value) ? field.entries(`{ ${known[0]}: ${example} }`) : [];
  return new Map(
    entries?.map(([name, node]) => {
      if (!known.includes(name)) node.refuse(`is not a node of this network.${unknownName(name, known)}`);
      const fields = node.fields(["region", "bandwidth"], example);
      const region = fields?.region?.text()?.trim();
      if (region !== undefined && regions.length > 0 && !regions.includes(region))
        fields?.region?.refuse(`is ${quoted(region)}, which is not a region.${unknownName(region, regions)}`);
      return [name, { region, bandwidth: read(fields?.bandwidth, BANDWIDTH) }];
    }),
  );
}

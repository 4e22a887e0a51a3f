import { resolve } from "node:path";
import { sum } from "../base/collections.ts";
import { plural } from "../base/wording.ts";
import type { DeploymentMode } from "./choices.ts";
import { DEFAULT_SECONDS_PER_SLOT } from "./choices.ts";
import { keyLifeSettings } from "./key-life.ts";
import { MAX_NODES } from "./limits.ts";
import type { Network } from "./network.ts";
import { portAssigner } from "./nodes/default-ports.ts";
import { checkRecordSizes } from "./nodes/enr-size.ts";
import { assignValidators, readRows, toNode, withoutUndefined } from "./nodes/rows.ts";
import { expandRows } from "./nodes/subnets.ts";
import type { Profile } from "./profiles.ts";
import { DEFAULT_PROFILE, profileRow } from "./profiles.ts";
import { chainConfigOf, checkChainConfig } from "./schema/chain-config.ts";
import { checkFields, isTemplate } from "./schema/check-fields.ts";
import { checkRows } from "./schema/check-rows.ts";
import { warnOfLocalClashes } from "./schema/clashes.ts";
import { type FileData, fileSchema, settingsSchema } from "./schema/schema.ts";
import { unknownFields } from "./schema/unknown-fields.ts";
import { fileError, Problems } from "./yaml/problems.ts";
import { parseYaml, type YamlSource } from "./yaml/source.ts";
import { decodeText, readYamlBytes } from "./yaml/text-file.ts";
import { childOf, type YamlValue } from "./yaml/tree.ts";

export { ConfigError } from "./yaml/problems.ts";

/** What the command line overrides. */
export interface LoadOptions {
  readonly subnets?: number;
  readonly profile?: Profile;
  readonly deploymentMode?: DeploymentMode;
  readonly keyLife?: string;
}

const GENESIS_OFFSETS: Readonly<Record<DeploymentMode, number>> = { local: 30, ansible: 360 };
/** Throws a `ConfigError` that lists every mistake of the file. */
export async function loadNetwork(file: string, options?: LoadOptions): Promise<Network> {
  return (await loadNetworkWithSource(file, options)).network;
}

/** Also returns the parsed file, for a caller that needs line numbers for its own messages. */
export async function loadNetworkWithSource(
  file: string,
  options?: LoadOptions,
): Promise<{ network: Network; source: YamlSource }> {
  const source = parseSource(decodeText(readYamlBytes(resolve(file))), resolve(file));
  return { network: networkFrom(source, resolve(file), options), source };
}

export function parseNetwork(text: string, path: string, options?: LoadOptions): Network {
  return networkFrom(parseSource(text, resolve(path)), resolve(path), options);
}

function parseSource(text: string, file: string): YamlSource {
  refuseTooManyRows(text, file);
  return parseYaml(text, file);
}

function networkFrom({ root, lineOf }: YamlSource, file: string, options: LoadOptions = {}): Network {
  const problems = new Problems(file, lineOf);
  const data = checkFields(root, problems);
  checkRows(root, problems);
  checkChainConfig(root, problems);
  if (!data) throw problems.toError();
  problems.throwIfAny();

  const settings = settingsOf(data, options, problems);
  const layout = layOutNodes(data, root, { ...options, ...settings }, problems);
  const chain = withoutUndefined({ chainConfig: chainConfigOf(root) });
  return deepFreeze({ file, ...settings, ...layout, ...chain, ...passthroughOf(root), warnings: problems.warnings });
}

/** Parsing megabytes of rows takes seconds, so they are counted first. */
function refuseTooManyRows(text: string, file: string): void {
  const rows = text.match(/^[^#\n]{0,200}?\bprivkey"?:/gm)?.length ?? 0;
  if (rows > MAX_NODES) {
    throw fileError(
      file,
      1,
      `The file has ${rows} nodes, and the limit is ${MAX_NODES}, as for validators. Use fewer.`,
    );
  }
}

type Layout = Pick<Network, "committeeCount" | "isCommitteeCountStated" | "isExpanded" | "validatorCount" | "nodes">;
type Passed = Pick<Network, "passthrough" | "passthroughYaml">;
type Settings = Omit<Network, keyof Layout | keyof Passed | "file" | "warnings">;

function settingsOf({ config = {}, ...data }: FileData, options: LoadOptions, problems: Problems): Settings {
  const deploymentMode = options.deploymentMode ?? data.deployment_mode ?? "local";
  const profile = options.profile ?? config.profile ?? DEFAULT_PROFILE;
  const secondsPerSlot = config.secondsPerSlot ?? DEFAULT_SECONDS_PER_SLOT;
  return withoutUndefined({
    shuffle: data.shuffle ?? "none",
    deploymentMode,
    profile,
    keyScheme: config.keyScheme ?? profileRow(profile).keyScheme,
    generator: config.generator ?? "auto",
    ...keyLifeSettings(config, options.keyLife, secondsPerSlot, problems),
    genesisOffset: config.genesisOffset ?? GENESIS_OFFSETS[deploymentMode],
    secondsPerSlot,
    tooling: data.tooling,
    observability: data.observability,
  });
}

function layOutNodes(
  data: FileData,
  root: YamlValue,
  { subnets, shuffle, deploymentMode }: Settings & LoadOptions,
  problems: Problems,
): Layout {
  const countPath = ["config", "attestation_committee_count"];
  const stated = data.config?.attestation_committee_count;
  const committeeCount = Math.max(stated ?? 1, subnets ?? 1);
  const isExpanded = committeeCount > (stated ?? 1);
  if (subnets && subnets < committeeCount) {
    problems.warn(
      countPath,
      `--subnets ${subnets} has no effect: the file has ${committeeCount}. Lower this count for fewer.`,
    );
  }
  const written = readRows(data, root, problems);
  const rows = isExpanded ? expandRows(written, committeeCount, shuffle, problems) : written;
  checkRecordSizes(rows, problems);
  problems.throwIfAny();
  if (deploymentMode === "local") warnOfLocalClashes(rows, problems);

  const counts = rows.map(({ count }) => count);
  const validatorCount = sum(counts);
  if (validatorCount < committeeCount) {
    const cause = `${committeeCount} subnets for ${plural(validatorCount, "validator")} leave some subnets empty`;
    problems.warn(countPath, `${cause}. Use fewer subnets or more validators.`);
  }
  const indices = assignValidators(counts, shuffle);
  const portsOf = portAssigner(rows, problems);
  const nodes = rows.map((row, place) =>
    toNode(row, { ports: portsOf(row), validators: indices[place] ?? [], committeeCount, clients: data.clients }),
  );
  return { committeeCount, isCommitteeCountStated: Boolean(stated ?? subnets), isExpanded, validatorCount, nodes };
}

function passthroughOf(root: YamlValue): Passed {
  const { keyType: _onlyClientsReadIt, ...settings } = settingsSchema.shape;
  const top = unknownFields(root, fileSchema.shape, isTemplate);
  const config = unknownFields(childOf(root, "config"), settings);
  return {
    passthrough: { top: top.values, config: config.values },
    passthroughYaml: { top: top.yaml, config: config.yaml },
  };
}

function deepFreeze<T>(value: T): T {
  if (typeof value !== "object" || value === null || Object.isFrozen(value)) return value;
  for (const child of Object.values(value)) deepFreeze(child);
  return Object.freeze(value);
}

import { lookup } from "node:dns/promises";
import { messageOf, SpinNodeError, systemCodeOf } from "../../base/errors.ts";
import { readLimited } from "../../base/files/read-limited.ts";
import { checkValue, formatMistake, give, type Mistake, rule } from "../../config/schema/check.ts";
import * as z from "../../config/schema/zod.ts";
import { decodeText } from "../../config/yaml/text-file.ts";
import type { WatchedNetwork, WatchedNode } from "../watched.ts";
import { UPSTREAMS_FORMAT } from "./write-upstreams.ts";

const DOCKER_HOST_NAME = "host.docker.internal";
const EXAMPLE = '{"upstreams": [{"name": "node_0", "url": "http://127.0.0.1:5052"}]}';

const isHttpUrl = (text: unknown): boolean =>
  typeof text === "string" && URL.canParse(text) && /^https?:$/.test(new URL(text).protocol);

const Whole = z.int().check(z.minimum(0));
const Url = rule<string>("an http:// or https:// URL", isHttpUrl);

const Upstream = z.object({
  name: z.string().check(z.minLength(1)),
  url: Url,
  path: z.optional(z.string()),
  metrics_url: z.optional(Url),
  client: z.optional(z.string()),
  validators: z.optional(z.array(Whole)),
  subnet: z.optional(Whole),
  is_aggregator: z.optional(z.boolean()),
  aggregated_subnets: z.optional(z.array(Whole)),
  api: z.optional(
    z.partial(
      z.object({
        lacksFinalizedBlock: z.boolean(),
        currentSlotIsNotClock: z.boolean(),
        omitsZeroPeers: z.boolean(),
        metricNames: z.record(z.string(), z.string()),
        metricDifferences: z.record(z.string(), z.string()),
      }),
    ),
  ),
});

const Network = z.object({
  name: z.string(),
  genesis_time: Whole.check(z.maximum(1e11, give("seconds since 1970, not milliseconds"))),
  genesis_root: z.string().check(z.regex(/^0x[0-9a-f]{64}$/i, give("0x and 64 hex digits"))),
  seconds_per_slot: z.number().check(z.positive()),
  validator_count: Whole,
  committee_count: z.int().check(z.minimum(1)),
  active_epoch: Whole,
  has_key_life: z.boolean(),
});

const File = z.object({
  format: z.optional(z.literal(UPSTREAMS_FORMAT, give(`${UPSTREAMS_FORMAT}, the format that this spin-node knows`))),
  upstreams: z.array(z.unknown(), give(`a list, as in ${EXAMPLE}`)),
  network: z.optional(z.partial(Network)),
});

type UpstreamFields = z.output<typeof Upstream>;
type NetworkFields = z.output<typeof File>["network"];

const describe = (mistakes: readonly Mistake[]): string => mistakes.map((one) => formatMistake(one, "It")).join(" ");

function readJson(file: string): unknown {
  try {
    const text = decodeText(readLimited(file));
    const line = text.split("\n").findIndex((each) => each.includes("\ufffd")) + 1;
    if (line > 0) throw new Error(`line ${line} is not UTF-8; save the file as UTF-8`);
    return JSON.parse(text);
  } catch (error) {
    // The parser quotes the text around a mistake, with its line ends.
    const detail = messageOf(error).replaceAll(/\s+/g, " ");
    const cause = systemCodeOf(error) === "ENOENT" ? "does not exist" : `is not readable JSON (${detail})`;
    throw new SpinNodeError("invalid-config", {
      reason: `${file} ${cause}.`,
      fix: `--upstreams-config takes a file such as ${EXAMPLE}`,
    });
  }
}

/** Reads leanpoint's `upstreams.json`. Like leanpoint, it leaves a malformed entry out, but with a warning. */
export function readUpstreamsFile(file: string, warn: (message: string) => void): WatchedNetwork {
  const json = readJson(file);
  const { data: fields, mistakes } = checkValue(
    File,
    typeof json === "object" && json && !Array.isArray(json) ? json : {},
  );
  if (!fields) throw new SpinNodeError("invalid-config", `${file}: ${describe(mistakes)}`);
  const upstreams = new Map<string, UpstreamFields>();
  for (const [index, entry] of fields.upstreams.entries()) {
    const { data, mistakes } = checkValue(Upstream, entry);
    if (data && !upstreams.has(data.name)) upstreams.set(data.name, data);
    else warn(`${file}: upstreams[${index}] is left out. ${data ? "Its name is taken." : describe(mistakes)}`);
  }
  if (upstreams.size === 0) {
    const fix = `Write them as in ${EXAMPLE}`;
    throw new SpinNodeError("invalid-config", { reason: `${file} has no usable upstream.`, fix });
  }
  return networkOf([...upstreams.values()], fields.network);
}

/** leanpoint's single mode. */
export function singleUpstream(url: string, path: string): WatchedNetwork {
  if (!isHttpUrl(url)) {
    throw new SpinNodeError("invalid-usage", "--lean-url must be an http:// or https:// URL, as http://127.0.0.1:5052");
  }
  return networkOf([{ name: new URL(url).host, url, path }], undefined);
}

function networkOf(upstreams: readonly UpstreamFields[], fields: NetworkFields = {}): WatchedNetwork {
  const committeeCount = fields.committee_count ?? 1;
  const nodes = upstreams.map((upstream) => nodeOf(upstream, committeeCount));
  const hasAllValidators = upstreams.every(({ validators }) => validators);
  return {
    name: fields.name ?? "Lean network",
    genesisTime: fields.genesis_time,
    genesisRoot: fields.genesis_root?.toLowerCase(),
    secondsPerSlot: fields.seconds_per_slot ?? 4,
    validatorCount: fields.validator_count ?? (hasAllValidators ? nodes.flatMap((node) => node.validators).length : 0),
    committeeCount,
    activeEpoch: fields.active_epoch,
    hasKeyLife: fields.has_key_life,
    nodes,
  };
}

function nodeOf(upstream: UpstreamFields, committeeCount: number): WatchedNode {
  const { name, url, path = "/status", validators = [] } = upstream;
  const base = (text: string): string => new URL(text).href.replace(/\/*([?#].*)?$/, "");
  const subnet = upstream.subnet ?? (validators[0] ?? 0) % committeeCount;
  const isAggregator = upstream.is_aggregator ?? false;
  return {
    name,
    client: upstream.client ?? name.replace(/_.*/s, ""),
    apiUrl: base(url),
    metricsUrl: base(upstream.metrics_url ?? url).replace(/\/metrics$/, ""),
    slotsPath: path.startsWith("/") ? path : `/${path}`,
    api: upstream.api ?? {},
    validators,
    subnet,
    isAggregator,
    aggregatedSubnets: upstream.aggregated_subnets ?? (isAggregator ? [subnet] : []),
    lifecycle: "running",
  };
}

/** lean-quickstart writes Docker's name for this machine, which outside a container means loopback. */
export async function withHostResolved(
  network: WatchedNetwork,
  resolve: (host: string) => Promise<unknown> = lookup,
): Promise<WatchedNetwork> {
  const isNamed = (url: string): boolean => new URL(url).hostname === DOCKER_HOST_NAME;
  if (!network.nodes.some(({ apiUrl, metricsUrl }) => isNamed(apiUrl) || isNamed(metricsUrl))) return network;
  if (await resolve(DOCKER_HOST_NAME).then(Boolean, () => false)) return network;
  const local = (url: string): string => (isNamed(url) ? url.replace(DOCKER_HOST_NAME, "127.0.0.1") : url);
  const nodes = network.nodes.map((node) => ({
    ...node,
    apiUrl: local(node.apiUrl),
    metricsUrl: local(node.metricsUrl),
  }));
  return { ...network, nodes };
}

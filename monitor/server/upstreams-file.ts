import { lookup } from "node:dns/promises";
import { readFileSync } from "node:fs";
import { z } from "zod";
import { messageOf, SpinNodeError, systemCodeOf } from "../../base/errors.ts";
import { decodeText } from "../../config/yaml/text-file.ts";
import type { WatchedNetwork, WatchedNode } from "../watched.ts";
import { UPSTREAMS_FORMAT } from "./write-upstreams.ts";

const DOCKER_HOST_NAME = "host.docker.internal";
const EXAMPLE = '{"upstreams": [{"name": "node_0", "url": "http://127.0.0.1:5052"}]}';

const Whole = z.int().min(0);
const Url = z.url({ protocol: /^https?$/, error: "must be an http:// or https:// URL" });
const Upstream = z.object({
  name: z.string().min(1),
  url: Url,
  path: z.string().optional(),
  metrics_url: Url.optional(),
  client: z.string().optional(),
  validators: z.array(Whole).optional(),
  subnet: Whole.optional(),
  is_aggregator: z.boolean().optional(),
  aggregated_subnets: z.array(Whole).optional(),
  api: z
    .object({
      lacksFinalizedBlock: z.boolean().optional(),
      currentSlotIsNotClock: z.boolean().optional(),
      metricNames: z.record(z.string(), z.string()).optional(),
    })
    .optional(),
});
const File = z.object({
  format: z.literal(UPSTREAMS_FORMAT, `is not ${UPSTREAMS_FORMAT}, the format that this spin-node knows`).optional(),
  upstreams: z.array(z.unknown(), `must be a list, as in ${EXAMPLE}`),
  network: z
    .object({
      name: z.string(),
      genesis_time: Whole.max(1e11, "must be in seconds since 1970, not milliseconds"),
      genesis_root: z.string().regex(/^0x[0-9a-f]{64}$/i, "must be 0x and 64 hex digits"),
      seconds_per_slot: z.number().positive(),
      validator_count: Whole,
      committee_count: z.int().min(1),
      active_epoch: Whole,
    })
    .partial()
    .optional(),
});

type UpstreamFields = z.infer<typeof Upstream>;
type NetworkFields = z.infer<typeof File>["network"];

const firstIssue = ({ issues: [issue] }: z.ZodError): string =>
  [issue?.path.join("."), issue?.message].filter(Boolean).join(": ");

function readJson(file: string): unknown {
  try {
    const text = decodeText(readFileSync(file));
    const line = text.split("\n").findIndex((each) => each.includes("\ufffd")) + 1;
    if (line > 0) throw new Error(`line ${line} is not UTF-8; save the file as UTF-8`);
    return JSON.parse(text);
  } catch (error) {
    // The parser quotes the text around a mistake, with its line ends.
    const detail = messageOf(error).replaceAll(/\s+/g, " ");
    const cause = systemCodeOf(error) === "ENOENT" ? "does not exist" : `is not readable JSON (${detail})`;
    throw new SpinNodeError("invalid-config", `${file} ${cause}. --upstreams-config takes a file such as ${EXAMPLE}`);
  }
}

/** Reads leanpoint's `upstreams.json`. As there, a malformed entry is left out; here that is said. */
export function readUpstreamsFile(file: string, warn: (message: string) => void): WatchedNetwork {
  const json = readJson(file);
  const parsed = File.safeParse(typeof json === "object" && json && !Array.isArray(json) ? json : {});
  if (!parsed.success) throw new SpinNodeError("invalid-config", `${file}: ${firstIssue(parsed.error)}`);
  const upstreams = new Map<string, UpstreamFields>();
  for (const [index, entry] of parsed.data.upstreams.entries()) {
    const { data, error } = Upstream.safeParse(entry);
    if (data && !upstreams.has(data.name)) upstreams.set(data.name, data);
    else warn(`${file}: upstreams[${index}] is left out (${error ? firstIssue(error) : "its name is taken"})`);
  }
  if (upstreams.size === 0) {
    throw new SpinNodeError("invalid-config", `${file} has no usable upstream. Write them as in ${EXAMPLE}`);
  }
  return networkOf([...upstreams.values()], parsed.data.network);
}

/** leanpoint's single mode. */
export function singleUpstream(url: string, path: string): WatchedNetwork {
  if (!Url.safeParse(url).success) {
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

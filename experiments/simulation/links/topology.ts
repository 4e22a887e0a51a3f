import { createHash } from "node:crypto";
import { groupBy, sum } from "../../../base/collections.ts";
import { listed, plural } from "../../../base/wording.ts";
import type { LinksFile, Shares } from "./file.ts";
import { formatBandwidth, type LatencyRange } from "./units.ts";

/** What the flags say. `loss` and `bandwidth` win over a links file. */
export interface LinkChoices {
  readonly latency?: LatencyRange;
  readonly loss?: number;
  readonly bandwidth?: number;
}

/** Every node is at a site, and every two sites have a link. Nodes at one site use its link to itself. */
export interface Topology {
  /** In one direction, by the numbers of two sites. */
  readonly latencyMs: readonly (readonly number[])[];
  readonly loss: number;
  readonly nodes: readonly NodeLink[];
}

export interface NodeLink {
  readonly name: string;
  readonly site: number;
  readonly region?: string;
  /** Bits a second, in each direction. */
  readonly bandwidth: number;
}

const DEFAULT_LATENCY: LatencyRange = [50, 50];
const DEFAULT_BANDWIDTH = 1e9;

/** From 0 up to 1. It depends on nothing but its arguments. */
function draw(seed: number, ...names: readonly string[]): number {
  return (
    createHash("sha256")
      .update([seed, ...names].join(" "))
      .digest()
      .readUInt32BE() /
    2 ** 32
  );
}

/** Gives each name an item, in the proportions of the shares. The seed decides who gets which. */
function dealOut<T>(names: readonly string[], shares: Shares<T>, seed: number, purpose: string): Map<string, T> {
  const total = sum(shares.map(([, share]) => share));
  const piles = shares.map(([item, share]) => ({ item, owed: (names.length * share) / total }));
  const shuffled = names.toSorted((a, b) => draw(seed, purpose, a) - draw(seed, purpose, b));
  return new Map(
    shuffled.map((name) => {
      const pile = piles.reduce((most, each) => (each.owed > most.owed ? each : most));
      pile.owed--;
      return [name, pile.item];
    }),
  );
}

export function topologyOf(names: readonly string[], choices: LinkChoices, seed: number, file?: LinksFile): Topology {
  const loss = choices.loss ?? file?.loss ?? 0;
  if (file) return { latencyMs: file.latencyMs, loss, nodes: placeInRegions(names, file, seed, choices.bandwidth) };
  const { latency: [least, most] = DEFAULT_LATENCY, bandwidth = DEFAULT_BANDWIDTH } = choices;
  if (least === most) return { latencyMs: [[least]], loss, nodes: names.map((name) => ({ name, site: 0, bandwidth })) };
  const between = (pair: string[]): number => least + (most - least) * draw(seed, "latency", ...pair.sort());
  return {
    latencyMs: names.map((from) => names.map((to) => Math.round(10 * between([from, to])) / 10)),
    loss,
    nodes: names.map((name, site) => ({ name, site, bandwidth })),
  };
}

function placeInRegions(names: readonly string[], file: LinksFile, seed: number, bandwidthOfAll?: number): NodeLink[] {
  const without = (field: "region" | "bandwidth"): string[] =>
    names.filter((name) => file.nodes.get(name)?.[field] === undefined);
  const regions = dealOut(without("region"), file.regions, seed, "region");
  const bandwidths = dealOut(
    file.bandwidths.length > 0 ? without("bandwidth") : [],
    file.bandwidths,
    seed,
    "bandwidth",
  );
  return names.map((name) => {
    const own = file.nodes.get(name);
    const region = own?.region ?? regions.get(name);
    const bandwidth = bandwidthOfAll ?? own?.bandwidth ?? bandwidths.get(name) ?? DEFAULT_BANDWIDTH;
    return { name, region, site: file.regions.findIndex(([each]) => each === region), bandwidth };
  });
}

/** Such as "15ms to 250ms one way, 2% loss, 50mbit; 3 nodes in europe and 1 in asia". */
export function describeTopology({ latencyMs, loss, nodes }: Topology): string {
  const span = (values: readonly number[], format: (value: number) => string): string => {
    const sorted = values.toSorted((a, b) => a - b);
    return [...new Set([sorted[0] ?? 0, sorted.at(-1) ?? 0])].map(format).join(" to ");
  };
  const pairs = nodes.flatMap((from) =>
    nodes.filter((to) => to !== from || nodes.length === 1).map((to) => [from, to]),
  );
  const delays = pairs.map(([from, to]) => latencyMs[from?.site ?? 0]?.[to?.site ?? 0] ?? 0);
  const bandwidths = nodes.map(({ bandwidth }) => bandwidth);
  const links = `${span(delays, (ms) => `${ms}ms`)} one way, ${Number((100 * loss).toPrecision(6))}% loss, ${span(bandwidths, formatBandwidth)}`;
  const counts = [...groupBy(nodes, ({ region }) => region)]
    .sort(([, a], [, b]) => b.length - a.length)
    .flatMap(([region, { length }], place) =>
      region ? `${place ? length : plural(length, "node")} in ${region}` : [],
    );
  return counts.length > 0 ? `${links}; ${listed(counts)}` : links;
}

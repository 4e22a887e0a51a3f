import { listed, plural } from "../../base/wording.ts";
import { metricDifferencesOf } from "../../config/node-api.ts";
import type { MonitoredNode } from "../../monitor/target.ts";
import type { Names } from "./format.ts";
import { type MeasuredRow, type Measurement, type Outcome, QUANTITIES, type Quantity } from "./result.ts";
import type { Watch } from "./watch.ts";

/** Buckets are coarse and differ by client, so only the sums and counts of histograms are used. */
const METRICS: Readonly<Record<Quantity, string>> = {
  blocks: "lean_fork_choice_block_processing_time_seconds_count",
  attestations: "lean_state_transition_attestations_processed_total",
  block_processing_ms: "lean_fork_choice_block_processing_time_seconds_sum",
  aggregate_verification_ms: "lean_pq_sig_aggregated_signatures_verification_time_seconds_sum",
  attestation_verification_ms: "lean_pq_sig_attestation_verification_time_seconds_sum",
};
/** By then the slot's block is imported, and the next is not yet built. */
const SCRAPE_AT = 0.5;

type MeasuredNode = Pick<MonitoredNode, "name" | "client"> & Partial<Pick<MonitoredNode, "api">>;
type Totals = Partial<Record<Quantity, number>>;

/** Turns the running totals in the nodes' metrics into a row for each node and slot. */
export class Meter {
  readonly #watch: Pick<Watch, "metrics">;
  readonly #nodes: readonly MeasuredNode[];
  readonly #rows: MeasuredRow[] = [];
  readonly #totals = new Map<string, Totals>();

  constructor(watch: Pick<Watch, "metrics">, nodes: readonly MeasuredNode[]) {
    this.#watch = watch;
    this.#nodes = nodes;
  }

  /** A node's first answer is only its baseline. */
  async scrape(slot: number): Promise<void> {
    const rowOf = async ({ name: node, client }: { name: string; client: string }): Promise<MeasuredRow[]> => {
      const answer = await this.#watch.metrics(node);
      const row = { slot, node, client, scrape: answer.outcome };
      if (answer.outcome !== "answered") return [row];
      const before = this.#totals.get(node);
      const now: Totals = Object.fromEntries(QUANTITIES.map((each) => [each, answer.metrics.value(METRICS[each])]));
      this.#totals.set(node, now);
      return before ? [{ ...row, ...growth(before, now) }] : [];
    };
    this.#rows.push(...(await Promise.all(this.#nodes.map(rowOf))).flat());
  }

  measurement(name: string): Measurement {
    const unreported = QUANTITIES.flatMap((quantity) => {
      const lacking = this.#nodes.filter(
        (node) => this.#totals.has(node.name) && this.#totals.get(node.name)?.[quantity] === undefined,
      );
      const clients = [...new Set(lacking.map(({ client }) => client))];
      return clients.length > 0 ? { quantity, metric: METRICS[quantity], clients } : [];
    });
    const clients = new Map(this.#nodes.map(({ client, api }) => [client, metricDifferencesOf(api ?? {})]));
    const differences = QUANTITIES.flatMap((quantity) =>
      [...clients].flatMap(([client, notes]) => {
        const note = notes[METRICS[quantity].replace(/_sum$/, "")];
        return note ? { quantity, client, note } : [];
      }),
    );
    return { name, rows: this.#rows, unreported, differences };
  }
}

function growth(before: Totals, now: Totals): Totals {
  const changes = QUANTITIES.flatMap((quantity) => {
    const [from, to] = [before[quantity], now[quantity]];
    // A total that fell was reset by a restart, and the change is lost.
    if (from === undefined || to === undefined || to < from) return [];
    return [[quantity, quantity.endsWith("_ms") ? Number(((to - from) * 1000).toFixed(3)) : to - from]];
  });
  return Object.fromEntries(changes);
}

export async function measureFor(watch: Watch, meter: Meter, slots: number, alive: Names): Promise<void> {
  const slotOfScrape = (): number => Math.floor(watch.slotAt() - SCRAPE_AT);
  const first = slotOfScrape() + 1;
  let next = first;
  await watch.until(alive, async () => {
    const slot = slotOfScrape();
    if (slot < next) return false;
    await meter.scrape(slot);
    next = slot + 1;
    return slot >= first + slots;
  });
}

export function outcomeOf({ rows }: Measurement): Outcome {
  const answered = rows.filter(({ scrape }) => scrape === "answered");
  if (answered.length === 0) {
    const failure = rows.some(({ scrape }) => scrape === "timed-out") ? "timed-out" : "unknown";
    return { failure, expected: "metrics from the nodes", seen: "no node served any" };
  }
  const loads = answered.flatMap(({ blocks, attestations }) =>
    blocks && attestations !== undefined ? Math.round(attestations / blocks) : [],
  );
  const [least, most] = [loads.reduce((a, b) => Math.min(a, b), Infinity), loads.reduce((a, b) => Math.max(a, b), 0)];
  const range = loads.length > 0 ? `, with ${least} to ${most} attestations in a block` : "";
  return { seen: `${plural(answered.length, "reading")}${range}` };
}

/** What a reader must know before comparing the clients' figures. */
export function measurementNotes({ unreported, differences = [] }: Measurement): string[] {
  return [
    ...unreported.map(
      ({ quantity, metric, clients }) =>
        `${listed(clients)} ${clients.length === 1 ? "does" : "do"} not report ${metric}, so ${quantity} is left empty.`,
    ),
    ...differences.map(
      ({ quantity, client, note }) => `For ${client}, ${quantity} ${note}. Do not compare it with other clients.`,
    ),
  ];
}

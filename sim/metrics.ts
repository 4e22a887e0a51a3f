import { Counter, Gauge, Histogram, Registry } from "prom-client";
import type { SimNode } from "./node.ts";
import type { TraitFlags } from "./traits.ts";

const SECONDS = [0.005, 0.01, 0.025, 0.05, 0.1, 1, 1.25, 1.5, 2, 4];

/** The standard metrics that a node without signatures can measure. */
export function createMetrics(node: SimNode, { proofMs }: TraitFlags, secondsPerSlot: number): Registry {
  const { chain, settings } = node;
  const registry = new Registry();
  const named = (name: string, help: string): { name: string; help: string; registers: Registry[] } => ({
    name: `lean_${name}`,
    help,
    registers: [registry],
  });
  const counter = (name: string, help: string): Counter => new Counter(named(name, help));
  const histogram = (name: string, help: string, buckets = SECONDS): Histogram =>
    new Histogram({ ...named(name, help), buckets });
  const gauge = (name: string, help: string, value: () => number, labels: Record<string, string> = {}): Gauge =>
    new Gauge({
      ...named(name, help),
      labelNames: Object.keys(labels),
      collect() {
        this.set(labels, value());
      },
    });

  gauge("node_info", "The client's name and version", () => 1, { name: "sim", version: "stand-in" });
  gauge("node_start_time_seconds", "When the process started", () => Math.floor(performance.timeOrigin / 1000));
  gauge("current_slot", "Slot of the node's clock", () => Math.max(node.slot, 0));
  gauge("head_slot", "Slot of the head", () => chain.head.slot);
  gauge("safe_target_slot", "Slot of the safe target", () => chain.safeTarget.slot);
  gauge("latest_justified_slot", "Latest justified slot", () => chain.justified.slot);
  gauge("latest_finalized_slot", "Latest finalized slot", () => chain.finalized.slot);
  gauge("connected_peers", "Peers heard lately", () => node.peers.connected(node.slot).length, { client: "sim" });
  gauge("is_aggregator", "1 for an aggregator", () => Number(node.isAggregator));
  gauge("validators_count", "Validators run by this node", () => settings.validators.length);
  gauge("attestation_committee_count", "Number of subnets", () => settings.committeeCount);
  const [first] = settings.validators;
  if (first !== undefined) gauge("attestation_committee_subnet", "Own subnet", () => node.subnetOf(first));
  new Gauge({
    ...named("node_sync_status", "1 for the node's present status"),
    labelNames: ["status"],
    collect() {
      const present = node.slot < 0 ? "idle" : node.sync.isCatchingUp ? "syncing" : "synced";
      for (const status of ["idle", "syncing", "synced"]) this.set({ status }, Number(status === present));
    },
  });

  const processing = histogram("fork_choice_block_processing_time_seconds", "Time to import a block");
  const transition = histogram("state_transition_time_seconds", "Time of a state transition");
  const processed = counter("state_transition_attestations_processed_total", "Attestations in imported blocks");
  chain.on("imported", (_, { attestations, transitionMs, totalMs }) => {
    processing.observe(totalMs / 1000);
    transition.observe(transitionMs / 1000);
    processed.inc(attestations);
  });

  const reorgs = counter("fork_choice_reorgs_total", "Changes of the head to another branch");
  const depths = histogram("fork_choice_reorg_depth", "Blocks undone by a reorg", [1, 2, 3, 5, 7, 10, 20, 30, 50, 100]);
  chain.on("reorg", (depth) => {
    reorgs.inc();
    depths.observe(depth);
  });

  const payloads = histogram("block_aggregated_payloads", "Aggregates per block built", [1, 2, 4, 8, 16, 32, 64, 128]);
  const building = histogram("block_building_time_seconds", "Time to build a block");
  node.on("built", ({ attestations, ms }) => {
    payloads.observe(attestations);
    building.observe(ms / 1000);
  });

  // Without the trait there are no proofs, and a time of 0 would be a false figure.
  if (proofMs > 0) {
    const proving = histogram("pq_sig_aggregated_signatures_building_time_seconds", "Time to build an aggregate");
    node.on("aggregated", (ms) => proving.observe(ms / 1000));
  }
  const arrival = histogram("gossip_block_arrival_delay_seconds", "From a slot's start to its block's arrival");
  node.on("blockArrived", (slots) => arrival.observe(Math.abs(slots) * secondsPerSlot));

  const valid = counter("attestations_valid_total", "Attestations and aggregates that were accepted");
  const invalid = counter("attestations_invalid_total", "Attestations and aggregates that were refused");
  node.on("checkedVotes", (isValid) => (isValid ? valid : invalid).inc());
  return registry;
}

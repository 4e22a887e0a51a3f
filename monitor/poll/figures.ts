import { type ApiDeviations, metricDifferencesOf } from "../../config/node-api.ts";
import type { Metrics } from "./parse-metrics.ts";

const PROOF = "lean_pq_sig_aggregated_signatures_building_time_seconds";
const BUILD = "lean_block_building_time_seconds";
const ARRIVAL = "lean_gossip_block_arrival_delay_seconds";
const IMPORT = "lean_fork_choice_block_processing_time_seconds";

/** The metrics that are followed over time, by their standard names. A sum's count has the plural name. */
const SERIES = {
  head: "lean_head_slot",
  clockSlot: "lean_current_slot",
  meshPeers: "lean_gossip_mesh_peers",
  proofSeconds: `${PROOF}_sum`,
  proofs: `${PROOF}_count`,
  buildSeconds: `${BUILD}_sum`,
  builds: `${BUILD}_count`,
  arrivalSeconds: `${ARRIVAL}_sum`,
  arrivals: `${ARRIVAL}_count`,
  importSeconds: `${IMPORT}_sum`,
  imports: `${IMPORT}_count`,
  aggregatesInBlocks: "lean_block_aggregated_payloads_sum",
  ownBlocks: "lean_block_aggregated_payloads_count",
  aggregates: "lean_pq_sig_aggregated_signatures_total",
  validVotes: "lean_attestations_valid_total",
  invalidVotes: "lean_attestations_invalid_total",
} as const;

/** `voters`: the validators whose votes for the last slot reached the node in an aggregate. */
export type Figure = keyof typeof SERIES | "voters";
export type Figures = Readonly<Partial<Record<Figure, number>>>;

/** A metric that means something else in this client is left out. */
export function readFigures(metrics: Metrics, api: ApiDeviations): Figures {
  const differences = metricDifferencesOf(api);
  const values = Object.entries(SERIES)
    .filter(([, name]) => !differences[name.replace(/_(sum|count)$/, "")])
    .map(([figure, name]) => [figure, metrics.value(name)] as const);
  const combined = { section: "combined", subnet: "combined" };
  const voters = metrics.value("lean_attestation_aggregate_coverage_validators", combined);
  return Object.fromEntries([...values, ["voters", voters]].filter(([, value]) => value !== undefined));
}

// What the Grafana dashboard shows. steps/dashboard.mjs lays it out.
const CHOSEN = 'network="$network", client=~"$client", subnet=~"$subnet", node=~"$node"';

const of = (metric, ...matchers) => `${metric}{${[CHOSEN, ...matchers].join(", ")}}`;
/** A client's own series takes the place of the standard one. `meaningLabels` in prometheus.ts sets both labels. */
const standard = (metric, apply) =>
  `(${apply(of(metric, 'stands_for=""'))} or ${apply(of("", `stands_for="${metric}"`))})`;
const gauge = (metric) => standard(metric, (series) => `max by (node) (${series})`);
// A node proposes or aggregates only now and then, so a shorter window would often hold nothing.
const rate = (metric) => standard(metric, (series) => `sum by (node, differs) (rate(${series}[1m]))`);
/** Buckets are coarse and differ by client, so a mean says more than a quantile. Later names are fallbacks. */
const mean = (...names) => names.map((name) => `${rate(`${name}_sum`)} / (${rate(`${name}_count`)} > 0)`).join(" or ");
const timing = (title, about, ...names) => ({
  title,
  about: `${about} The mean over a minute.`,
  query: mean(...names),
  unit: "s",
});

const [HEAD, JUSTIFIED, FINALIZED] = ["head", "latest_justified", "latest_finalized"].map((name) =>
  gauge(`lean_${name}_slot`),
);

export const OVERVIEW = [
  { title: "Nodes up", about: "Nodes whose metrics port answers.", query: `sum(${of("up")})` },
  {
    title: "Nodes down",
    about: "Nodes that are not started, have ended or do not answer.",
    query: `sum(1 - ${of("up")})`,
    limits: [1],
  },
  { title: "Head", about: "The highest head slot.", query: `max(${HEAD})` },
  { title: "Justified", about: "The highest justified slot.", query: `max(${JUSTIFIED})` },
  { title: "Finalized", about: "The highest finalized slot.", query: `max(${FINALIZED})` },
  {
    title: "Finality lag",
    about: "Slots from the head back to finality. `spin-node status` says why it grows.",
    query: `max(${HEAD}) - max(${FINALIZED})`,
    limits: [8, 16],
  },
];

export const ROWS = {
  "Chain progress": [
    {
      title: "Head, justified and finalized",
      about: "The highest slot of each that any node reports.",
      series: { head: `max(${HEAD})`, justified: `max(${JUSTIFIED})`, finalized: `max(${FINALIZED})` },
    },
    { title: "Head slot", about: "A line that leaves the others is a node that has fallen behind.", query: HEAD },
    {
      title: "Slots behind the clock",
      about: "A node's current slot less its head slot. A client that does not report its clock has no line.",
      query: `max by (node) (${of("lean_current_slot", 'differs=""')}) - ${HEAD}`,
    },
  ],
  Finality: [
    { title: "Finality lag by node", about: "The head slot less the finalized slot.", query: `${HEAD} - ${FINALIZED}` },
    {
      title: "Justification lag",
      about: "The head slot less the justified slot. It grows while under two thirds of the votes arrive.",
      query: `${HEAD} - ${JUSTIFIED}`,
    },
    {
      title: "Reorgs in 5 minutes",
      about: "Changes of the head to another branch.",
      query: `round(sum by (node) (increase(${of("lean_fork_choice_reorgs_total")}[5m])))`,
    },
  ],
  "Peers and votes": [
    {
      title: "Peers",
      about: "A node's own total if it gives one, else the sum over its peers.",
      query: `sum by (node) (${of("lean_connected_peers", 'peer_client=""')}) or sum by (node) (${of("lean_connected_peers")})`,
    },
    {
      title: "Valid attestations",
      about: "Accepted per second.",
      query: rate("lean_attestations_valid_total"),
      unit: "ops",
    },
    {
      title: "Invalid attestations",
      about: "Refused per second.",
      query: rate("lean_attestations_invalid_total"),
      unit: "ops",
    },
  ],
  "Signatures and aggregation": [
    timing("Signing", "Time to sign one attestation.", "lean_pq_sig_attestation_signing_time_seconds"),
    timing(
      "Verifying a signature",
      "Time to verify one attestation's signature.",
      "lean_pq_sig_attestation_verification_time_seconds",
      "lean_pq_signature_attestation_verification_time_seconds",
    ),
    timing(
      "Building an aggregate",
      "Time to build one aggregated signature.",
      "lean_pq_sig_aggregated_signatures_building_time_seconds",
      "lean_pq_sig_attestation_signatures_building_time_seconds",
    ),
    timing(
      "Verifying an aggregate",
      "Time to verify one aggregated signature.",
      "lean_pq_sig_aggregated_signatures_verification_time_seconds",
    ),
    timing(
      "Aggregation round",
      "Time that an aggregator spends on one round.",
      "lean_committee_signatures_aggregation_time_seconds",
    ),
    {
      title: "Aggregates built",
      about: "Per second.",
      query: rate("lean_pq_sig_aggregated_signatures_total"),
      unit: "ops",
    },
  ],
  Blocks: [
    timing("Building a block", "Time to build a block.", "lean_block_building_time_seconds"),
    timing(
      "Importing a block",
      "Time to import a block, with its signatures.",
      "lean_fork_choice_block_processing_time_seconds",
    ),
    timing("State transition", "Time of the state transition alone.", "lean_state_transition_time_seconds"),
  ],
  Resources: [
    {
      title: "Processor",
      about: "100% is one core. Measured from outside where spin-node can, else as the node reports it.",
      query: `${rate("spin_node_cpu_seconds_total")} or ${rate("process_cpu_seconds_total")}`,
      unit: "percentunit",
    },
    {
      title: "Memory",
      about: "Measured from outside where spin-node can, else as the node reports it.",
      query: `${gauge("spin_node_memory_bytes")} or ${gauge("process_resident_memory_bytes")}`,
      unit: "bytes",
    },
  ],
};

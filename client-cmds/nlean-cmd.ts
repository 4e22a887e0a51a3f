import { defineClient } from "./define-client.ts";
import { roleFlags } from "./support/role-flags.ts";

const BINARY = "artifacts/lean-client/Lean.Client";

const DEBUG_VARIABLES = [
  "ATTESTATIONS",
  "DIR",
  "BLOCKS",
  "BLOCK_DIR",
  "OBSERVED_PROOFS",
  "OBSERVED_PROOFS_DIR",
  "OBSERVED_BLOCKS",
  "OBSERVED_BLOCKS_DIR",
].map((name) => `NLEAN_DEBUG_DUMP_${name}`);

export default defineClient({
  name: "nlean",
  images: { devnet4: "ghcr.io/nleaneth/nlean:devnet4", devnet5: "ghcr.io/nleaneth/nlean:devnet5" },
  binary: `../nlean/${BINARY}`,
  slotTime: { key: "SECONDS_PER_SLOT" },
  fromVariables: ({ NLEAN_QUICKSTART_SETUP: setup, NLEAN_DOCKER_IMAGE: image, NLEAN_REPO: checkout }) => ({
    ...(setup && { mode: setup === "binary" ? "binary" : "docker" }),
    image,
    binary: checkout && `${checkout}/${BINARY}`,
  }),
  joinsAllSubnets: true,
  api: {
    metricDifferences: {
      lean_fork_choice_block_processing_time_seconds: "leaves out the signatures",
      lean_pq_sig_attestation_verification_time_seconds: "times only the check of the node's own signatures",
      lean_pq_sig_aggregated_signatures_verification_time_seconds: "is never recorded",
      lean_committee_signatures_aggregation_time_seconds: "times one aggregate, not a round",
    },
  },
  logs: {
    // The message is on the next line.
    entry: /^\[(?<time>[\d-]+ [\d:.]+)\] (?<level>trce|dbug|info|warn|fail|crit): \S+\[\d+\] ?/,
    recognize: /\] \w{4}: Lean\.\w+/,
    imported: [
      /(?:Gossip block|ProcessBlock|ProtoArrayBlockProcessor) accepted\. Slot(?:: |=)(?<slot>\d+), BlockRoot(?:: |=)(?<root>\w+)/,
    ],
    rejected: [
      /(?:Gossip block|Backfill: block|ProtoArrayBlockProcessor) rejected\. Slot(?:: |=)(?<slot>\d+), (?:Block)?Root(?:: |=)(?<root>\w+).*? Reason(?:: |=)(?<reason>.*)/,
    ],
    postponed: [
      / rejected\. .* Reason(?:: |=).*(?:(?:Unknown|for) parent root|Parent (?:.* not found|pruned)|already known)/,
    ],
    undecodable: [/HandleGossipBlock decode failed/],
  },
  args: (node) => [
    ["--custom-network-config-dir", node.dirs.config],
    ["--node", node.name],
    ["--data-dir", node.dirs.data],
    ["--node-key", node.files.nodeKey],
    ["--socket-port", node.ports.quic],
    ["--metrics", "true"],
    ["--metrics-port", node.ports.metrics],
    ["--metrics-address", "0.0.0.0"],
    ["--api-port", node.variables.NLEAN_API_PORT || node.ports.api],
    ...roleFlags(node),
    ["--log", node.variables.NLEAN_LOG_LEVEL?.trim() || undefined],
  ],
  env: ({ variables }) => Object.fromEntries(DEBUG_VARIABLES.map((name) => [name, variables[name] || undefined])),
  warnings: ({ name, ports, variables: { NLEAN_API_PORT: port } }) => [
    port &&
      port !== String(ports.api) &&
      `NLEAN_API_PORT moves the API of ${name} to ${port}, but spin-node looks for it on ${ports.api}. Set the row's apiPort instead.`,
  ],
});

import { DEFAULT_SECONDS_PER_SLOT } from "../config/choices.ts";
import { defineClient } from "./define-client.ts";
import { roleFlags } from "./support/role-flags.ts";
import { RATE_FLAGS } from "./support/shadow-flags.ts";
import { PEER_NOT_UP, TRACING_ENTRY } from "./support/tracing-log.ts";

export default defineClient({
  name: "ethlambda",
  images: {
    devnet4: "ghcr.io/lambdaclass/ethlambda:devnet4",
    devnet5: "ghcr.io/lambdaclass/ethlambda:devnet5",
    "devnet5-leanvm-b": "ghcr.io/lambdaclass/ethlambda:devnet5-leanvm-b",
  },
  binary: "../ethlambda/target/release/ethlambda",
  // It never closes its connections, and they time out after 10 s.
  rejoinSeconds: 15,
  stopSignal: "SIGINT",
  slotTime: { key: "MILLISECONDS_PER_SLOT", minSeconds: 4 },
  joinsAllSubnets: true,
  api: {
    omitsZeroPeers: true,
    metricDifferences: {
      lean_pq_sig_aggregated_signatures_verification_time_seconds:
        "times only the aggregates from gossip, not those in blocks",
      lean_state_transition_attestations_processed_total: "counts only valid votes",
    },
  },
  shadow: { quicPreload: true, stubProofs: { args: ["--shadow-xmss-fake"] }, rateFlags: RATE_FLAGS },
  logs: {
    entry: TRACING_ENTRY,
    recognize: / ethlambda(?:_\w+)?(?:::\w+)*: /,
    proposed: [/Published block to gossipsub slot=(?<slot>\d+) proposer=(?<proposer>\d+) block_root=(?<root>\w+)/],
    imported: [
      /(?:Block imported successfully|Processed new block) slot=(?<slot>\d+)(?: proposer=(?<proposer>\d+))? block_root=(?<root>\w+)/,
    ],
    rejected: [
      /Failed to process block slot=(?<slot>\d+)(?: proposer=(?<proposer>\d+))?(?: block_root=(?<root>\w+))?.*? err=(?<reason>.*)/,
      /Rejecting block: (?<reason>.*?) slot=(?<slot>\d+).*? proposer=(?<proposer>\d+) block_root=(?<root>\w+)/,
    ],
    postponed: [/err=Parent state not found/],
    undecodable: [/Failed to de(?:code|compress) gossipped block/],
    harmlessAtStart: [PEER_NOT_UP, /NoPeersSubscribedToTopic|Peer status head is ahead of local head/],
    stopping: [/Shutdown signal received/],
  },
  args: (node) => [
    ["--genesis", node.files.config],
    ["--validators", node.files.annotatedValidators],
    ["--bootnodes", node.files.nodes],
    ["--validator-config", node.files.validatorConfig],
    ["--hash-sig-keys-dir", node.dirs.keys],
    ["--data-dir", node.dirs.data],
    ["--gossipsub-port", node.ports.quic],
    ["--node-id", node.name],
    ["--node-key", node.files.nodeKey],
    ["--http-address", "0.0.0.0"],
    ["--api-port", node.ports.api],
    ["--metrics-port", node.ports.metrics],
    ...roleFlags(node),
  ],
  warnings: ({ secondsPerSlot }) => [
    secondsPerSlot !== DEFAULT_SECONDS_PER_SLOT &&
      `Builds of ethlambda up to August 2026 ignore secondsPerSlot: ${secondsPerSlot}, and keep ${DEFAULT_SECONDS_PER_SLOT}-second slots. Use a newer build.`,
  ],
});

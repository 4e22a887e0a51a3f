import { defineClient } from "./define-client.ts";
import { roleFlags } from "./support/role-flags.ts";
import { RATE_FLAGS } from "./support/shadow-flags.ts";

export default defineClient({
  name: "gean",
  images: { devnet4: "ghcr.io/geanlabs/gean:devnet4", devnet5: "ghcr.io/geanlabs/gean:devnet5" },
  binary: "../gean/bin/gean",
  joinsAllSubnets: true,
  api: {
    metricDifferences: {
      lean_pq_sig_aggregated_signatures_verification_time_seconds:
        "times only the aggregates from gossip, not those in blocks",
      lean_committee_signatures_aggregation_time_seconds: "times one aggregate, not a round",
    },
  },
  shadow: {
    specialBuild: 'Build it dynamically linked, with a quic-go that does not set "don\'t fragment" on its socket.',
    rateFlags: { aggregate: RATE_FLAGS.aggregate, verify: RATE_FLAGS.verify },
  },
  logs: {
    entry: /^(?<time>\d{4}-\S+) (?<level>INFO|WARN|ERROR) +/,
    recognize: /\[node\] gean |\[chain\] processing block slot=/,
    proposed: [/\] proposed block slot=(?<slot>\d+) block_root=(?<root>\w+)/],
    checking: [/\] received block slot=(?<slot>\d+) proposer=(?<proposer>\d+) block_root=(?<root>\w+)/],
    imported: [/\] block slot=(?<slot>\d+) block_root=(?<root>\w+)(?: parent_root=\w+ proposer=(?<proposer>\d+))?/],
    rejected: [/block processing failed slot=(?<slot>\d+) block_root=(?<root>\w+): (?<reason>.*)/],
    undecodable: [/unmarshal block \(\d+ bytes\)/],
    // It is in its own list of bootnodes.
    harmless: [/dial to self attempted/],
    stopping: [/\[node\] shutting down/],
  },
  args: (node) => [
    // The newest builds need the word "lean" here, and older ones exit on it.
    node.variables.GEAN_SUBCOMMAND,
    ["--custom-network-config-dir", node.dirs.config],
    // Without it the database is written to ./data, outside the node's folder.
    ["--data-dir", node.dirs.data],
    ["--gossipsub-port", node.ports.quic],
    ["--node-id", node.name],
    ["--node-key", node.files.nodeKey],
    ["--http-address", "0.0.0.0"],
    ["--api-port", node.ports.api],
    ["--metrics-port", node.ports.metrics],
    ...roleFlags(node),
  ],
  warnings: ({ committeeCount = 1, validatorCount, checkpointSyncUrl, addedChainKeys = [] }) => [
    addedChainKeys.length > 0 &&
      `gean exits on a key of config.yaml that it does not know, and chainConfig adds ${addedChainKeys.join(", ")}. Use a build that knows each, or remove it.`,
    validatorCount === 1 &&
      "gean needs at least two votes to aggregate, so a network of one validator will not finalize.",
    checkpointSyncUrl &&
      "Builds of gean up to June 2026 stay behind after a checkpoint sync: they refuse a block with a vote for a slot before the checkpoint. The restart command keeps the data instead.",
    committeeCount > 1 &&
      `Builds of gean up to June 2026 exit on a committee count other than 1, and this network has ${committeeCount}.`,
  ],
});

import { type ClientNode, defineClient } from "./define-client.ts";
import { roleFlags } from "./support/role-flags.ts";
import { PEER_NOT_UP, TRACING_ENTRY } from "./support/tracing-log.ts";

const DEFAULT_DISCOVERY_PORT = 8084;

/** The first node on a host keeps the default. A second node on that port would run without discovery. */
function discoveryPort({ instance }: ClientNode): number | undefined {
  return instance > 0 ? DEFAULT_DISCOVERY_PORT + instance : undefined;
}

export default defineClient({
  name: "grandine",
  images: { devnet4: "sifrai/lean:devnet-4", devnet5: "sifrai/lean:devnet-5" },
  fromVariables: (variables) => ({ binary: variables.grandine_bin }),
  joinsAllSubnets: true,
  api: {
    metricDifferences: {
      lean_pq_sig_attestation_verification_time_seconds: "times the check of a block's proposer signature",
      lean_pq_sig_aggregated_signatures_total: "counts signatures, not aggregates",
    },
  },
  shadow: { quicPreload: true },
  logs: {
    entry: TRACING_ENTRY,
    recognize: / lean_client(?:::\w+)*: /,
    checking: [/Processing block built by Validator (?<proposer>\d+) slot=(?<slot>\d+) block_root=(?<root>\w+)/],
    imported: [/: Block processed successfully/],
    rejected: [/Problem processing block: (?<reason>.*)/],
    undecodable: [/gossip decode failed.*\/block\//],
    harmlessAtStart: [PEER_NOT_UP],
  },
  args: (node) => [
    ["--genesis", node.files.config],
    ["--validator-registry-path", node.files.annotatedValidators],
    ["--bootnodes", node.files.nodes],
    ["--node-id", node.name],
    ["--node-key", node.files.nodeKey],
    ["--port", node.ports.quic],
    ["--discovery-port", discoveryPort(node)],
    ["--address", "0.0.0.0"],
    ["--http-address", "0.0.0.0"],
    ["--http-port", node.ports.api],
    "--metrics",
    ["--metrics-address", "0.0.0.0"],
    ["--metrics-port", node.ports.metrics],
    ["--hash-sig-key-dir", node.dirs.keys],
    ...roleFlags(node),
  ],
  extraPorts(node) {
    const port = discoveryPort(node);
    return port === undefined ? [] : [{ port, protocol: "udp", role: "discovery" }];
  },
  warnings: ({ name, ports }) => [
    ports.api === ports.metrics &&
      `grandine needs separate ports for its API and its metrics, and both are ${ports.api}. Give ${name} two ports.`,
  ],
});

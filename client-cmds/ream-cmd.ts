import { defineClient } from "./define-client.ts";
import { roleFlags } from "./support/role-flags.ts";
import { RATE_FLAGS } from "./support/shadow-flags.ts";
import { PEER_NOT_UP, TRACING_ENTRY } from "./support/tracing-log.ts";

export default defineClient({
  name: "ream",
  images: { devnet4: "ghcr.io/reamlabs/ream:latest-devnet4", devnet5: "ghcr.io/reamlabs/ream:latest-devnet5" },
  binary: "../ream/target/release/ream",
  // Its peers refuse it until its old connections have timed out, after 10 s.
  rejoinSeconds: 15,
  stopSignal: "SIGINT",
  slotTime: { key: "SECONDS_PER_SLOT" },
  joinsAllSubnets: true,
  api: {
    currentSlotIsNotClock: true,
  },
  shadow: { quicPreload: true, stubProofs: { args: ["--shadow-xmss-fake"] }, rateFlags: RATE_FLAGS },
  logs: {
    entry: TRACING_ENTRY,
    recognize: / ream(?:_\w+)?(?:::\w+)*: /,
    checking: [/Processing block built by Validator (?<proposer>\d+) slot=(?<slot>\d+) block_root=(?<root>\w+)/],
    importsSilently: true,
    rejected: [/Failed to handle process block message: (?<reason>.*)/],
    postponed: [/Missing parent state while processing synced block.*? root=(?<root>\w+)/],
    undecodable: [/Failed to decode .*\/block\/.* gossip topic/],
    harmlessAtStart: [PEER_NOT_UP],
    stopping: [/Ctrl-C received, shutting down/],
  },
  args: (node) => [
    ["--data-dir", node.dirs.data],
    "lean_node",
    ["--network", node.files.config],
    ["--validator-registry-path", node.files.annotatedValidators],
    ["--bootnodes", node.files.nodes],
    ["--node-id", node.name],
    ["--node-key", node.files.nodeKey],
    ["--socket-port", node.ports.quic],
    "--metrics",
    ["--metrics-address", "0.0.0.0"],
    ["--metrics-port", node.ports.metrics],
    ["--http-address", "0.0.0.0"],
    ["--http-port", node.ports.api],
    ...roleFlags(node),
  ],
});

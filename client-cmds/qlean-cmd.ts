import { defineClient } from "./define-client.ts";
import { roleFlags } from "./support/role-flags.ts";
import { RATE_FLAGS } from "./support/shadow-flags.ts";

export default defineClient({
  name: "qlean",
  images: {
    devnet4: { amd64: "qdrvm/qlean-mini:devnet-4-amd64", arm64: "qdrvm/qlean-mini:devnet-4-arm64" },
    devnet5: { amd64: "qdrvm/qlean-mini:devnet-5-amd64", arm64: "qdrvm/qlean-mini:devnet-5-arm64" },
  },
  binary: "qlean/build/out/bin/qlean",
  joinsAllSubnets: false,
  api: {
    metricDifferences: {
      lean_state_transition_attestations_processed_total: "counts only valid votes",
    },
  },
  shadow: {
    specialBuild: "Build it with the CMake option `-DQLEAN_ENABLE_SHADOW=ON`.",
    rateFlags: { aggregate: RATE_FLAGS.aggregate, verify: RATE_FLAGS.verify },
  },
  logs: {
    entry:
      /^(?<time>\d\d\.\d\d\.\d\d [\d:.]+) +(?:.{1,20}? +)??(?<level>Trace|Debug|Verbose|Info|Warning|Error|Critical) +/,
    recognize: /^\d\d\.\d\d\.\d\d [\d:.]+ .* (?:Networking|ForkChoice|BlockTree|Application) /,
    imported: [/Imported block (?<root>0x\S+) @ (?<slot>\d+)/],
    rejected: [/Error importing block=(?<root>0x\S+) @ (?<slot>\d+): (?<reason>.*)/],
  },
  args: (node) => [
    ["--genesis-dir", node.dirs.config],
    ["--data-dir", node.dirs.data],
    ["--node-id", node.name],
    ["--node-key", node.files.nodeKey],
    ["--listen-addr", `/ip4/0.0.0.0/udp/${node.ports.quic}/quic-v1`],
    ["--metrics-host", "0.0.0.0"],
    ["--metrics-port", node.ports.metrics],
    ["--api-host", "0.0.0.0"],
    ["--api-port", node.ports.api],
    // It exits on --aggregate-subnet-ids.
    ...roleFlags({ ...node, aggregateSubnetIds: undefined }),
    "-ldebug",
  ],
});

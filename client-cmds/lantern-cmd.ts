import { listed } from "../base/wording.ts";
import { defineClient } from "./define-client.ts";
import { roleFlags } from "./support/role-flags.ts";
import { RATE_FLAGS } from "./support/shadow-flags.ts";

export default defineClient({
  name: "lantern",
  images: {
    devnet4: "bitminemavan/lantern:v0.0.4",
    devnet5: "bitminemavan/lantern:devnet5",
    "devnet5-leanvm-b": "bitminemavan/lantern:devnet5-leanvm-b-txready",
  },
  binary: "lantern/build/lantern_cli",
  // The image's entry point runs the first word as a command unless it starts with "--".
  joinsAllSubnets: true,
  api: {
    metricDifferences: {
      lean_fork_choice_block_processing_time_seconds: "times only the insert into fork choice",
    },
  },
  shadow: {
    specialBuild:
      "Build it as shadow/README.md in its repository says: without jemalloc, and with a prover for one CPU.",
    rateFlags: RATE_FLAGS,
  },
  logs: {
    entry: /^(?<time>\d{4}-\S+) (?<level>TRACE|DEBUG|INFO|WARN|ERROR) +/,
    recognize: /\] +(?:lantern |slot \d+, 0x\w+, )/,
    imported: [/\bslot (?<slot>\d+), (?<root>0x\w+), via /],
    rejected: [/\bslot (?<slot>\d+), (?<root>\w+), rejected, reason: (?<reason>.*?)(?:, via |$)/],
    postponed: [/, rejected, reason: (?:sync_state=idle|parent_missing)/],
  },
  args: (node) => [
    ["--data-dir", node.dirs.data],
    ["--genesis-config", node.files.config],
    ["--validator-registry-path", node.files.validators],
    ["--validator-keys-path", node.files.annotatedValidators],
    ["--genesis-state", node.files.genesisSsz],
    ["--validator-config", node.files.validatorConfig],
    ["--devnet", node.devnet],
    ["--nodes-path", node.files.nodes],
    ["--node-id", node.name],
    ["--node-key-path", node.files.nodeKey],
    ["--listen-address", `/ip4/0.0.0.0/udp/${node.ports.quic}/quic-v1`],
    ["--metrics-port", node.ports.metrics],
    ["--http-port", node.ports.api],
    ["--log-level", "info"],
    ["--hash-sig-key-dir", node.dirs.keys],
    ...roleFlags(node),
  ],
  // It reads every row of the config, not only its own.
  warnings: ({ rows }) => {
    const idle = rows.filter(({ validators }) => validators.length === 0).map(({ name }) => name);
    const ip6Only = rows.filter(({ host }) => host.includes(":")).map(({ name }) => name);
    return [
      idle.length > 0 && `lantern exits on a config with a row of "count: 0". Give ${listed(idle)} a validator.`,
      ip6Only.length > 0 &&
        `Builds of lantern from July 2026 exit on a config with a row that has no "ip". Give ${listed(ip6Only)} an IPv4 address.`,
    ];
  },
});

import { defineClient } from "./define-client.ts";
import { roleFlags } from "./support/role-flags.ts";
import { RATE_FLAGS } from "./support/shadow-flags.ts";
import { PEER_NOT_UP } from "./support/tracing-log.ts";

export default defineClient({
  name: "zeam",
  images: { devnet4: "blockblaz/zeam:devnet4", devnet5: "blockblaz/zeam:devnet5" },
  binary: "../zig-out/bin/zeam",
  // Docker's default seccomp profile blocks its event loop.
  docker: { securityOpt: ["seccomp=unconfined"] },
  joinsAllSubnets: true,
  api: {
    // Its metric of the standard name times only the insert into fork choice.
    metricNames: { lean_fork_choice_block_processing_time_seconds: "zeam_chain_onblock_duration_seconds" },
    metricDifferences: {
      lean_pq_sig_aggregated_signatures_verification_time_seconds: "times only the one proof of a whole block",
      lean_pq_sig_aggregated_signatures_total: "also counts the aggregates in its own blocks",
    },
  },
  shadow: {
    specialBuild: "Build it with `zig build -Dno-jemalloc -Doptimize=ReleaseSafe`.",
    stubProofs: { env: { ZEAM_SHADOW_XMSS_FAKE: "1" } },
    rateFlags: RATE_FLAGS,
  },
  logs: {
    entry: /^(?<time>[A-Z][a-z]{2}-\d\d [\d:.]+)(?: \[s=\d+ i=\d+\])? \[(?<level>\w+)\] (?:\(zeam[\w-]*\): ?)?/,
    recognize: /\] \(zeam[\w-]*\):/,
    proposed: [/published block for slot=(?<slot>\d+) root=(?<root>\w+)/],
    checking: [/produced block for slot=(?<slot>\d+) proposer=(?<proposer>\d+) root=(?<root>\w+)/],
    imported: [/processed block with root=(?<root>\w+) slot=(?<slot>\d+)/],
    rejected: [
      /(?:error processing block for|queued block) slot=(?<slot>\d+) root=(?<root>\w+): (?:processing failed: )?(?<reason>.*)/,
      /chain-worker: marking root=(?<root>\w+) slot=(?<slot>\d+) as permanently invalid \(err=(?<reason>.*)\)/,
      /chain-worker: onBlock failed slot=(?<slot>\d+): (?<reason>.*)/,
      /failed to import block (?:fetched via RPC )?(?<root>0x\w+) from peer.*: (?<reason>.*)/,
    ],
    postponed: [/error\.(?:MissingPreState|UnknownParentBlock|PreFinalizedSlot)/],
    undecodable: [/Error in deserializing the signed block message/],
    harmless: [/NoFinalizedStateFound/],
    harmlessAtStart: [PEER_NOT_UP],
  },
  args: (node) => [
    ...(node.variables.ZEAM_GLOBAL_FLAGS?.split(/\s+/) ?? []),
    "node",
    ["--custom-genesis", node.dirs.config],
    // A bootnode takes its QUIC port from its record in nodes.yaml.
    ["--validator-config", node.dirs.ownConfig ?? "genesis_bootnode"],
    ["--data-dir", node.dirs.data],
    ["--node-id", node.name],
    ["--node-key", node.files.nodeKey],
    "--metrics-enable",
    ["--api-port", node.ports.api],
    ["--metrics-port", node.ports.metrics],
    ...roleFlags(node),
    ["--db-backend", node.variables.ZEAM_DB_BACKEND || "lmdb"],
  ],
  warnings: ({ name, ports, variables: { ZEAM_CHAIN_WORKER: worker } }) => [
    worker &&
      worker !== "on" &&
      `ZEAM_CHAIN_WORKER=${worker} has no effect: zeam's --chain-worker takes no value and is always on.`,
    ports.api === ports.metrics && `zeam refuses one port for both API and metrics. Give ${name} two ports.`,
  ],
});

import { defineClient } from "./define-client.ts";
import { roleFlags } from "./support/role-flags.ts";

export default defineClient({
  name: "grandine",
  images: { devnet4: "sifrai/lean:devnet-4", devnet5: "sifrai/lean:devnet-5" },
  fromVariables: (variables) => ({ binary: variables.grandine_bin }),
  api: {
    metricNames: {
      lean_pq_sig_attestation_verification_time_seconds: "lean_pq_signature_attestation_verification_time_seconds",
      lean_pq_sig_aggregated_signatures_building_time_seconds:
        "lean_pq_sig_attestation_signatures_building_time_seconds",
    },
  },
  args: (node) => [
    ["--genesis", node.files.config],
    ["--validator-registry-path", node.files.annotatedValidators],
    ["--bootnodes", node.files.nodes],
    ["--node-id", node.name],
    ["--node-key", node.files.nodeKey],
    ["--port", node.ports.quic],
    ["--address", "0.0.0.0"],
    ["--http-address", "0.0.0.0"],
    ["--http-port", node.ports.api],
    "--metrics",
    ["--metrics-address", "0.0.0.0"],
    ["--metrics-port", node.ports.metrics],
    ["--hash-sig-key-dir", node.dirs.keys],
    ...roleFlags(node),
  ],
});

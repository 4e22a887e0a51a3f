import { defineClient } from "./define-client.ts";
import { roleFlags } from "./support/role-flags.ts";

export default defineClient({
  name: "lighthouse",
  images: { devnet4: "hopinheimer/lighthouse:latest", devnet5: "hopinheimer/lighthouse:devnet5" },
  fromVariables: (variables) => ({ binary: variables.lighthouse_bin }),
  joinsAllSubnets: true,
  shadow: { quicPreload: true },
  args: (node) => [
    // The image has no entry point.
    node.mode === "docker" && "lighthouse",
    "lean_node",
    ["--datadir", node.dirs.data],
    ["--config", node.files.config],
    ["--validators", node.files.validatorConfig],
    ["--nodes", node.files.nodes],
    ["--node-id", node.name],
    ["--private-key", node.files.nodeKey],
    ["--genesis-json", node.files.genesisJson],
    ["--socket-port", node.ports.quic],
    "--metrics",
    ["--metrics-address", "0.0.0.0"],
    ["--metrics-port", node.ports.metrics],
    ["--api-port", node.ports.api],
    ...roleFlags(node),
  ],
});

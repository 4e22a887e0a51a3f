import type { Network, NodeConfig, Overrides } from "../network.ts";
import { field, fields, section } from "./block-yaml.ts";

export function headLines(network: Network): string[] {
  return [`shuffle: ${network.shuffle}`, `deployment_mode: ${network.deploymentMode}`];
}

export function settingLines(network: Network): string[] {
  return [
    ...field("activeEpoch", network.activeEpoch),
    ...field("attestation_committee_count", network.isCommitteeCountStated ? network.committeeCount : undefined),
  ];
}

export function rowLines(node: NodeConfig): string[] {
  const { custom, ...standard } = node.enrFields;
  return [
    ...field("name", node.name),
    ...field("privkey", node.privkey),
    ...field("enr", node.enr),
    ...section("enrFields", [...fields(standard), ...fields(custom)]),
    ...field("metricsPort", node.ports.metrics),
    ...field("httpPort", node.ports.http),
    ...field("apiPort", node.ports.api),
    ...field("devnet", node.devnet),
    ...field("subnet", node.subnetLabel),
    ...field("isAggregator", node.isAggregator),
    ...field("count", node.validators.length),
  ];
}

export function overrideLines({
  mode,
  image,
  binary,
  args,
  env = {},
  memoryBytes,
  cpus,
  user,
  platform,
}: Overrides): string[] {
  return [
    ...field("mode", mode),
    ...field("image", image),
    ...field("binary", binary),
    ...section(
      "args",
      (args ?? []).map((word) => `- ${JSON.stringify(word)}`),
    ),
    ...section("env", fields(env)),
    ...field("memory", memoryBytes),
    ...field("cpus", cpus),
    ...field("user", user),
    ...field("platform", platform),
  ];
}

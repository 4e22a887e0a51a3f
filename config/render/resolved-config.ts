import { REDACTED, redactArguments, redactUrls } from "../../base/redact.ts";
import type { Fields, Network, NodeConfig } from "../network.ts";
import { field, fields, linesOf, listItem, section, textOf } from "./block-yaml.ts";
import { headLines, overrideLines, rowLines, settingLines } from "./config-lines.ts";

/** The `validator-config.yaml` that clients and the genesis tool get: expanded, and without our additions. */
export function renderResolvedConfig(network: Network): string {
  return textOf([
    ...headLines(network),
    ...section("config", [...settingLines(network), ...linesOf(network.passthroughYaml?.config)]),
    ...linesOf(network.passthroughYaml?.top),
    ...section(
      "validators",
      network.nodes.flatMap((node) => listItem([...rowLines(node), ...linesOf(node.passthroughYaml)])),
    ),
  ]);
}

/** The same with our additions for the chain and the nodes' programs, so that it loads as this network again. */
export function renderWholeConfig(network: Network): string {
  const { profile, keyScheme, keyLife, generator, secondsPerSlot, passthroughYaml } = network;
  const rowOf = (node: NodeConfig): string[] =>
    listItem([...rowLines(node), ...overrideLines(node.overrides), ...linesOf(node.passthroughYaml)]);
  return textOf([
    ...headLines(network),
    ...section("config", [
      ...settingLines(network),
      ...fields({ profile, keyScheme, keyLife, generator, secondsPerSlot }),
      ...linesOf(passthroughYaml?.config),
    ]),
    ...chainConfigLines(network),
    ...linesOf(passthroughYaml?.top),
    ...section("validators", network.nodes.flatMap(rowOf)),
  ]);
}

function chainConfigLines({ chainConfig = {} }: Network): string[] {
  return section(
    "chainConfig",
    Object.entries(chainConfig).map(([name, value]) => `${name}: ${value}`),
  );
}

/** Every setting, our additions too, without p2p keys, credentials in URLs, and values of variables and unknown fields. */
export function renderRedactedConfig(network: Network): string {
  const { profile, keyScheme, keyLife, generator, genesisOffset, secondsPerSlot, passthrough } = network;
  const urls = Object.entries(network.observability ?? {}).flatMap(([name, url]) => field(name, redactUrls(url)));
  return textOf([
    ...headLines(network),
    ...section("config", [
      ...settingLines(network),
      ...fields({ profile, keyScheme, keyLife, generator, genesisOffset, secondsPerSlot }),
      ...fields(namesOnly(passthrough.config)),
    ]),
    ...chainConfigLines(network),
    ...section("tooling", fields({ ...network.tooling })),
    ...section("observability", urls),
    ...fields(namesOnly(passthrough.top)),
    ...section(
      "validators",
      network.nodes.flatMap((node) => listItem(redactedRow(node))),
    ),
  ]);
}

function redactedRow(node: NodeConfig): string[] {
  const { args = [], env = {} } = node.overrides;
  return [
    ...rowLines({ ...node, privkey: REDACTED }),
    ...section("ssh", fields({ ...node.ssh })),
    ...overrideLines({ ...node.overrides, args: redactArguments(args), env: namesOnly(env) }),
    ...fields(namesOnly(node.passthrough)),
  ];
}

function namesOnly(values: Fields): Record<string, string> {
  return Object.fromEntries(Object.keys(values).map((name) => [name, REDACTED]));
}

import { existsSync, statSync } from "node:fs";
import { basename, dirname, extname, join, resolve } from "node:path";
import type { Command } from "commander";
import { plural } from "../../base/wording.ts";
import { DEFAULT_SECONDS_PER_SLOT } from "../../config/choices.ts";
import { CONFIG_FILE } from "../../config/file-names.ts";
import { type LoadOptions, loadNetworkWithSource } from "../../config/load.ts";
import type { ConfigProblem, Network } from "../../config/network.ts";
import { chooseAggregators } from "../../config/nodes/aggregators.ts";
import { ConfigError, formatProblem, Problems } from "../../config/yaml/problems.ts";
import type { YamlSource } from "../../config/yaml/source.ts";
import { childOf } from "../../config/yaml/tree.ts";
import type { Layout } from "../../devnet/context.ts";
import { layoutOf } from "../../devnet/state/layout.ts";
import { type ClientFinding, checkClients, clientsFor } from "../check-clients.ts";
import { deploymentModeOption, profileOption, subnetsOption } from "../flags/launch-options.ts";
import { bothSpellings, clientCmdsOption, jsonOption, networkDirOption } from "../flags/options.ts";
import { findNetworkFolder } from "../network-folder.ts";
import { paint, print, printError, printJson, printWarning } from "../output.ts";
import { formatTable } from "../views/table.ts";

interface Flags extends LoadOptions {
  readonly networkDir?: string;
  readonly validatorConfig?: string;
  readonly clientCmds?: readonly string[];
  readonly json?: boolean;
}

interface Validation {
  readonly network?: Network;
  readonly errors: readonly ConfigProblem[];
  readonly warnings: readonly ConfigProblem[];
}

export default function validateCommand(command: Command): void {
  command
    .argument("[file]", "a config file or a network folder (default: the network folder's config)")
    .addOption(networkDirOption())
    .addOption(bothSpellings("--validatorConfig <file>", "the same as the argument"))
    .addOption(subnetsOption())
    .addOption(profileOption())
    .addOption(deploymentModeOption())
    .addOption(clientCmdsOption())
    .addOption(jsonOption())
    .action(validate);
}

async function validate(argument: string | undefined, flags: Flags): Promise<void> {
  const layout = locate(argument ?? flags.validatorConfig, flags);
  const { network, errors, warnings } = await checkConfig(layout, flags);
  const ok = errors.length === 0;
  const file = layout.configFile;
  process.exitCode = ok ? 0 : 2;
  if (flags.json) {
    const counts = { nodeCount: network?.nodes.length ?? 0, validatorCount: network?.validatorCount ?? 0 };
    return printJson({ ok, file, errors, warnings, ...counts });
  }
  if (ok && network) print(`${nodeTable(network)}\n`);
  for (const warning of warnings) printWarning(formatProblem(file, warning));
  for (const error of errors) printError(formatProblem(file, error));
  const warned = warnings.length > 0 ? `, ${plural(warnings.length, "warning")}` : "";
  if (ok && network) print(`${file} is ${paint("green", "valid")}: ${summary(network)}${warned}.`);
  else print(`${file} is ${paint("red", "not valid")}: ${plural(errors.length, "error")}${warned}.`);
}

/** The folder matters even when a file is named, for its plugins. */
function locate(named: string | undefined, flags: Flags): Layout {
  if (named === undefined || named === "genesis_bootnode") return findNetworkFolder({ ...flags, dryRun: true });
  const path = resolve(named);
  const folderOf = (dir: string): Layout => layoutOf(basename(dir) === "genesis" ? dirname(dir) : dir);
  if (isFolder(path)) {
    // `generate-genesis` takes a genesis folder of any name, so this does too.
    const layout = folderOf(path);
    return {
      ...layout,
      configFile: [layout.configFile, join(path, CONFIG_FILE)].find(existsSync) ?? layout.configFile,
    };
  }
  if (!existsSync(path) && !extname(path)) return findNetworkFolder({ networkDir: named, dryRun: true });
  const layout = flags.networkDir ? findNetworkFolder({ ...flags, dryRun: true }) : folderOf(dirname(path));
  return { ...layout, configFile: path };
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

async function checkConfig(layout: Layout, flags: Flags): Promise<Validation> {
  let network: Network;
  let source: YamlSource;
  try {
    ({ network, source } = await loadNetworkWithSource(layout.configFile, flags));
    network = chooseAggregators(network);
  } catch (error) {
    if (error instanceof ConfigError) return { errors: error.problems, warnings: error.warnings };
    throw error;
  }
  const registry = await clientsFor(layout, flags);
  const findings = await checkClients(network, registry, layout);
  if (findings.length === 0) return { network, errors: [], warnings: network.warnings };
  // A finding that disappears with the default slot time is caused by `secondsPerSlot`, and is shown on that line.
  const nodeFindings =
    network.secondsPerSlot === DEFAULT_SECONDS_PER_SLOT
      ? findings
      : await checkClients({ ...network, secondsPerSlot: DEFAULT_SECONDS_PER_SLOT }, registry, layout);
  const { problems, warnings } = locateFindings(network, source, findings, nodeFindings);
  return { network, errors: problems, warnings: [...network.warnings, ...warnings].sort((a, b) => a.line - b.line) };
}

function locateFindings(
  network: Network,
  { root, lineOf }: YamlSource,
  findings: readonly ClientFinding[],
  nodeFindings: readonly ClientFinding[],
): ConfigError {
  const list = childOf(root, "validators");
  const clonesPerRow = list?.kind === "list" ? network.nodes.length / list.items.length : 1;
  const problems = new Problems(network.file, lineOf);
  for (const { severity, node, message } of findings) {
    const row = ["validators", Math.floor(network.nodes.indexOf(node) / clonesPerRow), "name"];
    const path = nodeFindings.some((finding) => finding.message === message) ? row : ["config", "secondsPerSlot"];
    if (severity === "error") problems.error(path, message);
    else problems.warn(path, message);
  }
  return problems.toError();
}

function summary({ nodes, validatorCount, committeeCount, profile }: Network): string {
  const counts = [plural(nodes.length, "node"), plural(validatorCount, "validator"), plural(committeeCount, "subnet")];
  return `${counts.join(", ")}, profile ${profile}`;
}

function nodeTable({ nodes }: Network): string {
  return formatTable(
    ["node", "address", "quic", "api", "metrics", "validators", "subnet", "aggregator"],
    nodes.map(({ name, host, ports, validators, subnet, isAggregator }) => [
      ...[name, host, ports.quic, ports.api, ports.metrics],
      validators.length > 4 ? `${validators.slice(0, 3)},… (${validators.length})` : validators.join(",") || "none",
      subnet,
      isAggregator ? "yes" : "",
    ]),
  );
}

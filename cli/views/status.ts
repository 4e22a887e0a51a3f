import { groupBy } from "../../base/collections.ts";
import { formatBytes, listed, plural, roughDuration } from "../../base/wording.ts";
import { type Finding, healthOf, isOnline, type NodeStatus, type Status, stateWord } from "../../monitor/status.ts";
import { paint } from "../output.ts";
import { formatTable } from "./table.ts";

const MAX_NAMED = 4;
const SEVERITY_STYLE = { error: "red", warning: "yellow", info: "cyan" } as const;
const VERDICT_STYLE = { Healthy: "green", Starting: "cyan", Degraded: "yellow", Unhealthy: "red" } as const;

/** Changes only when the chain or the quorum does, so a caller can print it whenever it differs from the last. */
export function progressLine({ head, justified, finalized, quorum, nodes }: Status): string {
  const online =
    quorum.total > 0
      ? `${quorum.online}/${quorum.total} validators online`
      : `${nodes.filter(isOnline).length}/${nodes.length} nodes online`;
  return `head ${head.slot}  justified ${justified.slot}  finalized ${finalized.slot}  ${online}`;
}

function formatFinding({ severity, code, message, lastLines = [] }: Finding): string {
  const output = lastLines.map((line) => paint("dim", `  │ ${line}`));
  return [`${paint(SEVERITY_STYLE[severity], severity)} ${paint("dim", `[${code}]`)} ${message}`, ...output].join("\n");
}

/** One line for each, and the last output of a node that ended; empty when there is none. */
export function formatFindings(status: Pick<Status, "findings">): string {
  return status.findings.map(formatFinding).join("\n");
}

function paintState(node: NodeStatus): string {
  const state = stateWord(node);
  if (state === "online" || state === "busy") return paint("green", state);
  if (["not-started", "stopped", "starting"].includes(state)) return paint("dim", state);
  return paint(["behind", "paused", "unresponsive"].includes(state) ? "yellow" : "red", state);
}

export function formatNodes(nodes: readonly NodeStatus[]): string {
  return formatTable(
    ["NODE", "STATE", "HEAD", "JUSTIFIED", "FINALIZED", "PEERS", "SUBNET", "AGGREGATOR", "UPTIME", "CPU", "MEMORY"],
    nodes.map((node) => [
      node.name,
      paintState(node),
      ...[node.head, node.justified, node.finalized, node.peers].map((value) => value ?? "-"),
      node.subnet,
      node.isAggregator ? "yes" : "",
      node.uptimeSeconds === null ? "-" : roughDuration(node.uptimeSeconds),
      node.cpuPercent === null ? "-" : `${node.cpuPercent}%`,
      node.memoryBytes === null ? "-" : formatBytes(node.memoryBytes),
    ]),
  );
}

/** A line for each build, with the nodes and hosts that run it. */
function formatBuilds(nodes: readonly NodeStatus[]): string[] {
  const some = (items: readonly string[], noun: string): string =>
    items.length > MAX_NAMED ? plural(items.length, noun) : listed(items);
  return [...groupBy(nodes, ({ runs }) => runs)].flatMap(([runs, group]) => {
    const hosts = [...new Set(group.flatMap(({ host }) => host ?? []))];
    const names = some(
      group.map(({ name }) => name),
      "node",
    );
    return runs ? paint("dim", `${names} on ${some(hosts, "host")}: ${runs}`) : [];
  });
}

export function formatVerdict(status: Status): string {
  const verdict = healthOf(status);
  return `${paint(VERDICT_STYLE[verdict], verdict)} at slot ${status.slot}: ${progressLine(status)}`;
}

export function formatStatus(status: Status): string {
  return [formatNodes(status.nodes), ...formatBuilds(status.nodes), "", formatVerdict(status), formatFindings(status)]
    .join("\n")
    .trimEnd();
}

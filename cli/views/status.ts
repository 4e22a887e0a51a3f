import { type Finding, healthOf, isOnline, type NodeStatus, type Status, stateWord } from "../../monitor/status.ts";
import { paint } from "../output.ts";
import { formatTable } from "./table.ts";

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

function formatFinding({ severity, code, message }: Finding): string {
  return `${paint(SEVERITY_STYLE[severity], severity)} ${paint("dim", `[${code}]`)} ${message}`;
}

/** One line for each; empty when there is none. */
export function formatFindings(status: Pick<Status, "findings">): string {
  return status.findings.map(formatFinding).join("\n");
}

function paintState(node: NodeStatus): string {
  const state = stateWord(node);
  if (state === "online") return paint("green", state);
  if (["not-started", "stopped", "starting"].includes(state)) return paint("dim", state);
  return paint(["behind", "paused", "unresponsive"].includes(state) ? "yellow" : "red", state);
}

export function formatNodes(nodes: readonly NodeStatus[]): string {
  return formatTable(
    ["NODE", "STATE", "HEAD", "JUSTIFIED", "FINALIZED", "PEERS", "SUBNET", "AGGREGATOR"],
    nodes.map((node) => [
      node.name,
      paintState(node),
      ...[node.head, node.justified, node.finalized, node.peers].map((value) => value ?? "-"),
      node.subnet,
      node.isAggregator ? "yes" : "",
    ]),
  );
}

export function formatVerdict(status: Status): string {
  const verdict = healthOf(status);
  return `${paint(VERDICT_STYLE[verdict], verdict)} at slot ${status.slot}: ${progressLine(status)}`;
}

export function formatStatus(status: Status): string {
  return [formatNodes(status.nodes), "", formatVerdict(status), formatFindings(status)].join("\n").trimEnd();
}

import { groupBy } from "../../base/collections.ts";
import { plural } from "../../base/wording.ts";
import { type Snapshot, slotOfTime } from "../snapshot.ts";
import type { Finding, NodeState } from "../status.ts";
import type { Observed } from "../validate-readings.ts";
import { about, absences, command, named, PARTITIONED, seeLogs, subject } from "./phrases.ts";

/** Slots that a node gets to find peers and catch up, after genesis, its start or its resume. */
const SETTLING_SLOTS = 4;

/** Findings about single nodes. Nodes with the same trouble share one. */
export function nodeFindings(snapshot: Snapshot): Finding[] {
  const inState = (state: NodeState): Observed[] => snapshot.nodes.filter((observed) => observed.state === state);
  const each = (state: NodeState, keyOf: (observed: Observed) => string): [string, Observed[]][] => [
    ...groupBy(inState(state), keyOf),
  ];
  const [paused, starting, behind] = [inState("paused"), inState("starting"), inState("behind")];
  return [
    ...each("wrong-genesis", ({ evidence = "" }) => evidence).flatMap(([evidence, nodes]) => {
      const message = `${subject(nodes)} on another genesis (${evidence}), probably from an earlier run: stop what holds the ports, then ${command("--cleanData --node", nodes)}`;
      return about(nodes, "wrong-genesis", "error", message);
    }),
    ...each("clock-skew", ({ evidence = "" }) => evidence).flatMap(([evidence, nodes]) => {
      const message = `${subject(nodes, "reports", "report")} ${evidence}, which is in the future: check the host's clock and the slot length`;
      return about(nodes, "clock-skew", "error", message);
    }),
    ...skewedClocks(snapshot),
    ...each("down", howItEnded).flatMap(([how, nodes]) => {
      const logs = nodes[0]?.node.lifecycle === "killed" ? "" : `see ${seeLogs(nodes)}, then `;
      const message = `${subject(nodes)} down (${how}): ${logs}${command("restart --node", nodes)}`;
      return about(nodes, "node-down", "error", message);
    }),
    ...about(paused, "node-unresponsive", "warning", absences(paused)),
    ...each("unresponsive", howItIsSilent).flatMap(([how, nodes]) =>
      about(nodes, "node-unresponsive", "warning", `${subject(nodes)} ${how}: see ${seeLogs(nodes)}`),
    ),
    ...each("bad-answer", ({ reading }) => reading?.failure?.detail ?? "").flatMap(([detail, nodes]) => {
      // Backticks mark our own commands, so a node's text must not bring any.
      const message = `The answer of ${named(nodes)} cannot be used (${detail.replaceAll("`", "'")}): check that no other program holds the API port, and see ${seeLogs(nodes)}`;
      return about(nodes, "node-unresponsive", "error", message);
    }),
    ...about(starting, "node-unresponsive", "info", `${subject(starting)} still starting: see ${seeLogs(starting)}`),
    ...withoutPeers(snapshot),
    ...about(behind, "node-behind", "warning", behindMessage(snapshot, behind)),
  ];
}

function howItEnded({ node }: Observed): string {
  if (node.lifecycle === "running") return "connection refused";
  return node.lifecycle === "killed" ? "killed" : (node.exitReason ?? "exited");
}

function howItIsSilent({ reading }: Observed): string {
  const kind = reading?.failure?.kind;
  if (kind === "timeout") return "not answering in time, so frozen or overloaded";
  if (kind === "refused") return "running, but not listening on the API or metrics port";
  return kind === "no-slots" ? "answering, but with no slots in the API or the metrics" : "not reachable over HTTP";
}

function skewedClocks({ network, nodes }: Snapshot): Finding[] {
  const offsetOf = ({ chain, reading }: Observed): number => {
    const gauges = reading?.gauges;
    if (!chain || gauges?.clockSlot === undefined) return 0;
    const earliest = slotOfTime(network, gauges.askedAt);
    const latest = slotOfTime(network, gauges.answeredAt);
    if (earliest === undefined || latest === undefined) return 0;
    return Math.min(0, gauges.clockSlot - earliest) + Math.max(0, gauges.clockSlot - Math.max(0, latest));
  };
  // A gauge is set once a slot at best, so one slot either way says nothing.
  return [-1, 1].flatMap((sign) => {
    const skewed = nodes.filter((observed) => offsetOf(observed) * sign > 1);
    const slots = plural(Math.max(...skewed.map((observed) => Math.abs(offsetOf(observed)))), "slot");
    // A client that is busy proving sets its gauge late.
    const fix = `${sign > 0 ? "" : "look for overload, "}sync both with NTP, and check the genesis time`;
    const message = `The clock of ${named(skewed)} is ${slots} ${sign > 0 ? "ahead of" : "behind"} this machine's: ${fix}`;
    return about(skewed, "clock-skew", "warning", message);
  });
}

/** The slot in which the node last came up. */
export function arrivalSlot({ network }: Snapshot, { node }: Observed): number {
  return Math.max(0, slotOfTime(network, Math.max(node.startedAt ?? 0, node.resumedAt ?? 0)) ?? 0);
}

function isolatedNodes(snapshot: Snapshot): Observed[] {
  const online = snapshot.nodes.filter(({ chain }) => chain);
  if (online.length < 2) return [];
  const isSettled = (observed: Observed): boolean => snapshot.slot - arrivalSlot(snapshot, observed) >= SETTLING_SLOTS;
  return online.filter((observed) => observed.reading?.gauges?.peers === 0 && isSettled(observed));
}

function withoutPeers(snapshot: Snapshot): Finding[] {
  const nodes = isolatedNodes(snapshot);
  const fix = snapshot.network.partition?.length
    ? PARTITIONED
    : "check that the addresses in nodes.yaml are right and that their UDP ports are open";
  return about(nodes, "no-peers", "warning", `${subject(nodes, "has", "have")} no peers: ${fix}`);
}

function behindMessage({ head }: Snapshot, nodes: readonly Observed[]): string {
  const slots = Math.max(...nodes.map(({ chain }) => head.slot - (chain?.head?.slot ?? 0)));
  return `${subject(nodes)} ${nodes.length > 1 ? "up to " : ""}${slots} slots behind the head: if that does not shrink, see ${seeLogs(nodes)}, or sync from a checkpoint with ${command("--restart-client", nodes)}`;
}

import { groupBy } from "../../base/collections.ts";
import { joinedAtSlot, type Snapshot } from "../snapshot.ts";
import type { Finding, NodeState } from "../status.ts";
import type { Observed } from "../validate-readings.ts";
import { findingAbout } from "./finding.ts";
import { command, explainAbsence, healAdvice, logsCommand, named, subject } from "./phrases.ts";

/** Slots that a node gets to find peers and catch up, after genesis, its start or its resume. */
const SETTLING_SLOTS = 4;

/** Findings about single nodes. Nodes with the same trouble share one finding. */
export function nodeFindings(snapshot: Snapshot): Finding[] {
  const inState = (state: NodeState): Observed[] => snapshot.nodes.filter((observed) => observed.state === state);
  const groups = (state: NodeState, keyOf: (observed: Observed) => string): [string, Observed[]][] => [
    ...groupBy(inState(state), keyOf),
  ];
  const [paused, starting] = [inState("paused"), inState("starting")];
  return [
    ...groups("wrong-genesis", ({ evidence = "" }) => evidence).flatMap(([evidence, nodes]) =>
      findingAbout(nodes, "wrong-genesis", "error", {
        cause: `${subject(nodes)} on another genesis (${evidence}), probably from an earlier run.`,
        fix: `Stop the program that holds the ports, then run ${command("--cleanData --node", nodes)}.`,
      }),
    ),
    ...groups("down", howItEnded).flatMap(([how, nodes]) => {
      const first = nodes[0]?.node.lifecycle === "killed" ? "Run" : `See ${logsCommand(nodes)}, then run`;
      return findingAbout(nodes, "node-down", "error", {
        cause: `${subject(nodes)} down (${how}).`,
        fix: `${first} ${command("restart --node", nodes)}.`,
      });
    }),
    ...findingAbout(paused, "node-unresponsive", "warning", explainAbsence(paused)),
    ...groups("unresponsive", whyNoAnswer).flatMap(([why, nodes]) =>
      findingAbout(nodes, "node-unresponsive", "warning", {
        cause: `${subject(nodes)} ${why}.`,
        fix: `See ${logsCommand(nodes)}.`,
      }),
    ),
    ...groups("bad-answer", ({ reading }) => reading?.failure?.detail ?? "").flatMap(([detail, nodes]) =>
      findingAbout(nodes, "node-unresponsive", "error", {
        // Backticks mark our own commands, so a node's text must not bring any.
        cause: `The answer of ${named(nodes)} cannot be used (${detail.replaceAll("`", "'")}).`,
        fix: `Check that no other program holds the API port, and see ${logsCommand(nodes)}.`,
      }),
    ),
    ...findingAbout(starting, "node-unresponsive", "info", explainAbsence(starting)),
    ...nodesWithoutPeers(snapshot),
    ...nodesBehind(snapshot, inState("behind")),
  ];
}

function howItEnded({ node }: Observed): string {
  if (node.lifecycle === "running") return "connection refused";
  return node.lifecycle === "killed" ? "killed" : (node.exitReason ?? "exited");
}

function whyNoAnswer({ reading }: Observed): string {
  const kind = reading?.failure?.kind;
  if (kind === "timeout") return "not answering in time, so frozen or overloaded";
  if (kind === "refused") return "running, but not listening on the API or metrics port";
  return kind === "no-slots" ? "answering, but with no slots in the API or the metrics" : "not reachable over HTTP";
}

function nodesWithoutPeers(snapshot: Snapshot): Finding[] {
  const online = snapshot.nodes.filter(({ chain }) => chain);
  if (online.length < 2) return [];
  const isSettled = (observed: Observed): boolean => snapshot.slot - joinedAtSlot(snapshot, observed) >= SETTLING_SLOTS;
  const nodes = online.filter((observed) => observed.reading?.gauges?.peers === 0 && isSettled(observed));
  return findingAbout(nodes, "no-peers", "warning", {
    cause: `${subject(nodes, "has", "have")} no peers.`,
    fix: snapshot.network.partition?.length
      ? healAdvice()
      : "Check that the addresses in nodes.yaml are right and that their UDP ports are open.",
  });
}

function nodesBehind({ head }: Snapshot, nodes: readonly Observed[]): Finding[] {
  const slots = Math.max(...nodes.map(({ chain }) => head.slot - (chain?.head?.slot ?? 0)));
  return findingAbout(nodes, "node-behind", "warning", {
    cause: `${subject(nodes)} ${nodes.length > 1 ? "up to " : ""}${slots} slots behind the head.`,
    fix: `If the gap does not shrink, see ${logsCommand(nodes)}, or sync from a checkpoint with ${command("--restart-client", nodes)}.`,
  });
}

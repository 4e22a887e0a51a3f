import { groupBy } from "../../base/collections.ts";
import { cpuPercentOf } from "../history/history.ts";
import type { Snapshot } from "../snapshot.ts";
import type { Finding, NodeState } from "../status.ts";
import type { Observed } from "../validate-readings.ts";
import { type Diagnosis, findingAbout } from "./finding.ts";
import { command, explainAbsence, logsCommand, named, subject } from "./phrases.ts";

/** Findings about nodes that give no usable answer. Nodes with the same trouble share one finding. */
export function nodeFindings(snapshot: Snapshot): Finding[] {
  const inState = (state: NodeState): Observed[] => snapshot.nodes.filter((observed) => observed.state === state);
  const groups = (state: NodeState, keyOf: (observed: Observed) => string): [string, Observed[]][] => [
    ...groupBy(inState(state), keyOf),
  ];
  const [paused, starting, busy] = [inState("paused"), inState("starting"), inState("busy")];
  return [
    ...groups("wrong-genesis", ({ evidence = "" }) => evidence).flatMap(([evidence, nodes]) =>
      findingAbout(nodes, "wrong-genesis", "error", explainOtherGenesis(nodes, evidence)),
    ),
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
    ...findingAbout(busy, "node-unresponsive", "info", {
      cause: `${subject(busy)} busy computing, and not answering meanwhile. Some clients do that while they prove.`,
      fix: "Nothing needs doing while finality keeps up.",
    }),
  ];
}

function explainOtherGenesis(nodes: readonly Observed[], evidence: string): Diagnosis {
  const what = `${subject(nodes)} on another genesis (${evidence})`;
  const startAfresh = command("--cleanData --node", nodes);
  // A node whose own process runs is the one that answers, so no other program holds its ports.
  return nodes.every(({ report }) => report.usage)
    ? {
        cause: `${what}: from old data, other genesis files, or a build for another devnet.`,
        fix: `Check the build and any flags of your own, then run ${command("--stop --node", nodes)} and ${startAfresh}.`,
      }
    : {
        cause: `${what}, probably from an earlier run.`,
        fix: `Stop the program that holds the ports, then run ${startAfresh}.`,
      };
}

function whyNoAnswer({ reading, past }: Observed): string {
  const kind = reading?.failure?.kind;
  const isIdle = cpuPercentOf(past) === 0;
  if (kind === "timeout")
    return `not answering in time${isIdle ? " and using no CPU, so probably frozen" : ", so frozen or overloaded"}`;
  if (kind === "refused") return "running, but not listening on the API or metrics port";
  return kind === "no-slots" ? "answering, but with no slots in the API or the metrics" : "not reachable over HTTP";
}

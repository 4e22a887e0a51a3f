// Findings about nodes whose process has ended.

import { groupBy } from "../../base/collections.ts";
import { formatBytes, plural, roughDuration } from "../../base/wording.ts";
import { explainExit } from "../exit-cause.ts";
import { printable } from "../poll/parse-json.ts";
import type { Exit } from "../process-report.ts";
import { lastExitOf, type Snapshot } from "../snapshot.ts";
import type { Finding } from "../status.ts";
import type { Observed } from "../validate-readings.ts";
import { findingAbout } from "./finding.ts";
import { command, logsCommand, subject } from "./phrases.ts";
import { errorIf, isLagging, LAG_WITHOUT_CAUSE } from "./severity.ts";

/** Real clients have been killed for lack of memory every 40 minutes, so a restart stays a warning for longer. */
const RESTART_WARNING_MS = 3600_000;
const MAX_LINE_LENGTH = 200;

export function exitFindings(snapshot: Snapshot): Finding[] {
  return [...restartingNodes(snapshot), ...downNodes(snapshot)];
}

/** Nodes share a finding when they ended in the same way. */
function byExit(nodes: readonly Observed[]): [exit: Exit | undefined, nodes: Observed[]][] {
  const keyOf = (observed: Observed): string => {
    const exit = lastExitOf(observed);
    return `${observed.node.lifecycle === "killed"} ${exit?.reason} ${exit && explainExit(exit)?.cause}`;
  };
  return [...groupBy(nodes, keyOf).values()].map((group) => [group[0] && lastExitOf(group[0]), group]);
}

/** Adds the first node's last lines. */
function withExit(findings: Finding[], exit: Exit | undefined): Finding[] {
  const lastLines = exit?.lines.map((line) => printable(line).slice(0, MAX_LINE_LENGTH)).filter(Boolean) ?? [];
  return findings.map((one) => (lastLines.length > 0 ? { ...one, lastLines } : one));
}

const sentences = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join(" ");

function restartingNodes(snapshot: Snapshot): Finding[] {
  const { nodes: all, at, network } = snapshot;
  const uptimeMs = ({ report }: Observed): number => at - (report.startedAt ?? at);
  const restarting = all.filter(
    (observed) =>
      observed.report.restarts && observed.node.lifecycle !== "killed" && uptimeMs(observed) < RESTART_WARNING_MS,
  );
  return byExit(restarting).flatMap(([exit, nodes]) => {
    const count = Math.max(...nodes.map(({ report }) => report.restarts ?? 0));
    const latestMs = Math.min(...nodes.map(uptimeMs));
    const limit = nodes[0]?.report.memoryLimitBytes;
    const why = exit && explainExit(exit);
    const isCause = isLagging(snapshot) && latestMs < LAG_WITHOUT_CAUSE * network.secondsPerSlot * 1000;
    const findings = findingAbout(nodes, "node-restarting", errorIf(isCause), {
      cause: sentences(
        `${subject(nodes, "has", "have")} been restarted ${nodes.length > 1 ? "up to " : ""}${plural(count, "time")}, last ${roughDuration(latestMs / 1000)} ago (${exit?.reason ?? "the exit is no longer on record"}).`,
        why?.cause,
        limit !== undefined && `Its memory limit is ${formatBytes(limit)}.`,
      ),
      fix: sentences(why?.fix, `See ${logsCommand(nodes)}.`),
    });
    return withExit(findings, exit);
  });
}

function downNodes({ nodes: all }: Snapshot): Finding[] {
  return byExit(all.filter(({ state }) => state === "down")).flatMap(([exit, nodes]) => {
    const restart = command("restart --node", nodes);
    const [{ node, report }] = nodes as [Observed];
    if (node.lifecycle === "killed") {
      return findingAbout(nodes, "node-down", "error", {
        cause: `${subject(nodes)} down (killed).`,
        fix: `Run ${restart}.`,
      });
    }
    const hasExited = node.lifecycle === "exited";
    // For a node that keeps restarting, that finding explains the exit.
    const shown = hasExited && !report.restarts ? exit : undefined;
    const why = shown && explainExit(shown);
    const findings = findingAbout(nodes, "node-down", "error", {
      cause: sentences(
        `${subject(nodes)} down (${hasExited ? (exit?.reason ?? "exited") : "connection refused"}).`,
        why?.cause,
      ),
      fix: sentences(why?.fix, `See ${logsCommand(nodes)}, then run ${restart}.`),
    });
    return withExit(findings, shown);
  });
}

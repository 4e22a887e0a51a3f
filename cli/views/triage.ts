import { sum } from "../../base/collections.ts";
import { plural } from "../../base/wording.ts";
import type { Level, NodeTriage, RejectedBlock, TriageResult } from "../../monitor/triage/result.ts";
import { describeRejections, groupRejections, namesInShort, sharedMessages } from "../../monitor/triage/summary.ts";
import { paint } from "../output.ts";
import { formatTable } from "./table.ts";

const BRIEF = { crashes: 1, traceLines: 15, groups: 5, blocks: 5, messages: 15 };
const ALL = { crashes: Infinity, traceLines: Infinity, groups: Infinity, blocks: Infinity, messages: Infinity };
type Limits = typeof BRIEF;

const indented = (text: string): string => text.replaceAll(/^(?=.)/gm, "  ");

function limited<T>(items: readonly T[], limit: number, noun: string): { shown: T[]; rest: string[] } {
  const more = items.length - limit;
  const rest = more > 0 ? [paint("dim", `… and ${plural(more, `more ${noun}`)} (--all shows them)`)] : [];
  return { shown: items.slice(0, limit), rest };
}

function section(title: string, parts: readonly string[]): string[] {
  return parts.length > 0 ? [`${paint("bold", title)}\n${indented(parts.join("\n"))}`] : [];
}

function nodeTable({ nodes, rejectedBlocks }: TriageResult): string {
  const rejecters = rejectedBlocks.flatMap(({ rejectedBy }) => rejectedBy);
  const red = (count: number): string => (count > 0 ? paint("red", String(count)) : "0");
  const rows = nodes.map(({ name, client, lines, messages, crashCount, tracksBlocks }) => {
    const countOf = (wanted: Level): number => sum(messages.map(({ level, count }) => (level === wanted ? count : 0)));
    const rejected = tracksBlocks ? red(rejecters.filter(({ node }) => node === name).length) : "?";
    return [name, client ?? "?", lines, countOf("warning"), countOf("error"), red(crashCount), rejected];
  });
  return formatTable(["node", "client", "lines", "warnings", "errors", "crashes", "rejected blocks"], rows);
}

function crashParts({ name, crashes, crashCount }: NodeTriage, limits: Limits): string[] {
  return crashes.slice(0, limits.crashes).flatMap(({ time, text }, index) => {
    const { shown, rest } = limited(text.split("\n"), limits.traceLines, "line");
    const repeats = index === 0 && crashCount > 1 ? `, the first of ${crashCount} times` : "";
    return [
      paint("red", `${name} crashed${time ? ` after ${time}` : ""}${repeats}:`),
      indented([...shown, ...rest].join("\n")),
    ];
  });
}

function blockTable(blocks: readonly RejectedBlock[]): string {
  const rows = blocks.map(({ slot, root, proposer, proposedBy, importedBy }) => [
    slot ?? "?",
    root?.slice(0, 10) ?? "?",
    [proposer, proposedBy && (proposer === null ? proposedBy : `(${proposedBy})`)].join(" ").trim() || "?",
    namesInShort(importedBy) || (root ? "no node" : "?"),
  ]);
  return formatTable(["slot", "root", "proposer", "imported by"], rows);
}

function rejectionParts({ rejectedBlocks, hasMoreRejections }: TriageResult, limits: Limits): string[] {
  const groups = limited(groupRejections(rejectedBlocks), limits.groups, "kind");
  const parts = groups.shown.flatMap((group) => {
    const { shown, rest } = limited(group.blocks, limits.blocks, "block");
    const isByTime = shown.some(({ rejectedBy }) =>
      rejectedBy.some((it) => it.isMatchedByTime && group.rejectedBy.includes(it.node)),
    );
    const note = isByTime
      ? [paint("dim", "The rejecting log names no block. These are the ones that others saw at those moments.")]
      : [];
    return [paint("red", describeRejections(group)), indented([blockTable(shown), ...rest, ...note].join("\n"))];
  });
  return [...parts, ...groups.rest, ...(hasMoreRejections ? ["Later rejections are too many to list."] : [])];
}

function messageParts(nodes: readonly NodeTriage[], limits: Limits): string[] {
  const { shown, rest } = limited(sharedMessages(nodes), limits.messages, "message");
  const parts = shown.flatMap(({ level, count, template, nodes }) => [
    `${paint(level === "error" ? "red" : "yellow", plural(count, level))} on ${namesInShort(nodes)}`,
    indented(template),
  ]);
  return [...parts, ...rest];
}

function verdictOf({ nodes, rejectedBlocks }: TriageResult): string {
  const crashes = sum(nodes.map(({ crashCount }) => crashCount));
  const crashed = crashes === 0 ? "No crash" : `${crashes} ${crashes === 1 ? "crash" : "crashes"}`;
  const rejected = rejectedBlocks.length === 0 ? "no rejected block" : plural(rejectedBlocks.length, "rejected block");
  const unknown = nodes.filter(({ tracksBlocks, lines }) => !tracksBlocks && lines > 0).map(({ name }) => name);
  const limit = ` The log format of ${namesInShort(unknown)} is unknown, so rejections there show only as messages.`;
  return `${crashed} and ${rejected} in ${plural(sum(nodes.map(({ lines }) => lines)), "line")}.${unknown.length > 0 ? limit : ""}`;
}

export function formatTriage(result: TriageResult, showsAll: boolean): string {
  const limits = showsAll ? ALL : BRIEF;
  const { nodes } = result;
  const firstErrors = nodes.flatMap(({ name, firstError }) => (firstError ? [`${name}: ${firstError}`] : []));
  const errors = limited(firstErrors, limits.messages, "node");
  return [
    nodeTable(result),
    ...section(
      "Crashes",
      nodes.flatMap((node) => crashParts(node, limits)),
    ),
    ...section("Rejected blocks", rejectionParts(result, limits)),
    ...section("First errors", [...errors.shown, ...errors.rest]),
    ...section("Errors and warnings", messageParts(nodes, limits)),
    verdictOf(result),
  ].join("\n\n");
}

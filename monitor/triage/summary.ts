// A few lines on what the logs show, for a failure's message and for a bundle.
import { groupBy, sum } from "../../base/collections.ts";
import { listed, plural } from "../../base/wording.ts";
import type { Level, NodeTriage, RejectedBlock, TriageResult } from "./result.ts";
import { templateOf } from "./text.ts";

const MAX_LINES_OF_A_KIND = 3;
const MAX_NAMES = 4;
const MAX_QUOTE_LENGTH = 200;

/** Blocks that the same nodes rejected for the same reason, and the same others imported. */
export interface RejectionGroup {
  readonly blocks: readonly RejectedBlock[];
  readonly rejectedBy: readonly string[];
  readonly importedBy: readonly string[];
  /** That of the first block. */
  readonly reason: string;
}

/** One template, over all nodes. */
export interface SharedMessage {
  readonly level: Level;
  readonly template: string;
  readonly count: number;
  readonly nodes: readonly string[];
}

export function namesInShort(names: readonly string[]): string {
  const shown = names.length > MAX_NAMES ? names.slice(0, MAX_NAMES - 1) : names;
  return listed(shown === names ? names : [...shown, `${names.length - shown.length} more`]);
}

const quote = (text: string): string => (text.length > MAX_QUOTE_LENGTH ? `${text.slice(0, MAX_QUOTE_LENGTH)}…` : text);

/** In the order of their first blocks. */
export function groupRejections(blocks: readonly RejectedBlock[]): RejectionGroup[] {
  const parts = blocks.flatMap((block) =>
    [...groupBy(block.rejectedBy, ({ reason }) => templateOf(reason))].map(([template, rejections]) => ({
      block,
      template,
      reason: rejections[0]?.reason ?? "",
      rejectedBy: rejections.map(({ node }) => node),
    })),
  );
  return [...groupBy(parts, ({ template, rejectedBy }) => `${rejectedBy} ${template}`).values()].map((same) => ({
    blocks: same.map(({ block }) => block),
    rejectedBy: same[0]?.rejectedBy ?? [],
    importedBy: [...new Set(same.flatMap(({ block }) => block.importedBy))],
    reason: same[0]?.reason ?? "",
  }));
}

/** Errors first, and then the most frequent. */
export function sharedMessages(nodes: readonly NodeTriage[]): SharedMessage[] {
  const all = nodes.flatMap(({ name, messages }) => messages.map((message) => ({ ...message, name })));
  return [...groupBy(all, ({ level, template }) => `${level} ${template}`).values()]
    .flatMap((same) =>
      same.slice(0, 1).map(({ level, template }) => ({
        level,
        template,
        count: sum(same.map(({ count }) => count)),
        nodes: same.map(({ name }) => name),
      })),
    )
    .sort((a, b) => a.level.localeCompare(b.level) || b.count - a.count);
}

export function describeRejections({ blocks, rejectedBy, importedBy, reason }: RejectionGroup): string {
  const slot = blocks[0]?.slot ?? undefined;
  const which =
    slot === undefined
      ? "blocks of unknown slots"
      : blocks.length === 1
        ? `the block of slot ${slot}`
        : `${blocks.length} blocks from slot ${slot} on`;
  const others = importedBy.length > 0 ? `, which ${namesInShort(importedBy)} imported` : "";
  return `${namesInShort(rejectedBy)} rejected ${which}${others}: ${quote(reason)}`;
}

/** Rust gives the place of a panic on one line, and its message on the next. */
function headlineOf(text: string): string {
  const [first = "", second = ""] = text.split("\n");
  if (first.startsWith("Traceback"))
    return text.split("\n").findLast((line) => /^\w+(\.\w+)*(:|$)/.test(line)) ?? first;
  return first.endsWith(":") ? `${first} ${second.trim()}` : first;
}

function crashLines(nodes: readonly NodeTriage[]): string[] {
  const crashed = nodes.flatMap(({ name, crashCount, crashes: [first] }) =>
    first ? [{ name, crashCount, headline: headlineOf(first.text) }] : [],
  );
  return [...groupBy(crashed, ({ headline }) => templateOf(headline)).values()].map((same) => {
    const count = sum(same.map(({ crashCount }) => crashCount));
    const times = count > same.length ? ` ${count} times` : "";
    return `${namesInShort(same.map(({ name }) => name))} crashed${times}: ${quote(same[0]?.headline ?? "")}`;
  });
}

/** One line for each kind of trouble, the gravest first: crashes, rejected blocks, errors, warnings. */
export function summarizeTriage({ nodes, rejectedBlocks, unread }: TriageResult): string[] {
  const messages = sharedMessages(nodes).map(
    ({ level, template, count, nodes }) => `${namesInShort(nodes)} logged ${plural(count, level)}: ${quote(template)}`,
  );
  return [crashLines(nodes), groupRejections(rejectedBlocks).map(describeRejections), messages, unread].flatMap(
    (lines) => lines.slice(0, MAX_LINES_OF_A_KIND),
  );
}

/** The summary under a heading, or one sentence if there is nothing to list. */
export function summaryText(result: TriageResult): string {
  const lines = summarizeTriage(result);
  if (lines.length > 0)
    return ["The logs show:", ...lines.map((line) => `  - ${line.replaceAll("\n", "\n    ")}`)].join("\n");
  if (result.nodes.every((node) => node.lines === 0)) return "The logs are empty.";
  return "The logs show no crash, rejected block, error or warning.";
}

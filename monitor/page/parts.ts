// Small pieces that several views show.
import { type PageNetwork, pathOf, type View } from "../page-contract.ts";
import type { Finding } from "../status.ts";
import type { BlockOutcome } from "../timeline/record.ts";
import { polledBound } from "../timeline/summary.ts";
import { type Child, html } from "./dom.ts";
import { icon, type Tone } from "./icons.ts";

const OUTCOME_TONES: Readonly<Record<BlockOutcome, Tone>> = {
  proposed: "good",
  missed: "error",
  orphaned: "warning",
  unknown: "idle",
};

export const known = (value: number | null | undefined): string => value?.toLocaleString("en") ?? "–";

export const hrefOf = (view: View): string => `#${pathOf(view)}`;

export function nodeLink(name: string): HTMLElement {
  return html("a", { href: hrefOf({ kind: "node", name }) }, name);
}

export function slotLink(slot: number, text = known(slot)): HTMLElement {
  return html("a", { href: hrefOf({ kind: "slot", slot }) }, text);
}

export function nodeLinks(names: readonly string[]): Child[] {
  return names.flatMap((name, index) => [index > 0 && ", ", nodeLink(name)]);
}

/** A link that `key` follows too. Without a view it is greyed out, and keeps its place. */
export function keyLink(key: string, label: string, view: View | undefined | false): HTMLElement {
  const shown = { ArrowLeft: "←", ArrowRight: "→" }[key] ?? key;
  const attributes = view ? { href: hrefOf(view), "aria-keyshortcuts": key } : undefined;
  return html("a", { class: "button", ...attributes }, html("kbd", { "aria-hidden": "true" }, shown), label);
}

export function badge(tone: Tone, text: string): HTMLElement {
  return html("span", { class: `state ${tone}` }, icon(tone), text);
}

export const outcomeBadge = (outcome: BlockOutcome): HTMLElement => badge(OUTCOME_TONES[outcome], outcome);

export function fact(label: string, ...value: Child[]): HTMLElement {
  return html("div", {}, html("dt", {}, label), html("dd", {}, ...value));
}

export const note = (...text: Child[]): HTMLElement => html("p", { class: "note" }, ...text);

/** Each row begins with its heading. The first `textColumns` are aligned left. */
export function table(headings: readonly string[], rows: readonly (Child | Child[])[][], textColumns = 2): HTMLElement {
  const align = (column: number): { class: string } => ({ class: column < textColumns ? "text" : "number" });
  const cell = (content: Child | Child[], column: number): HTMLElement =>
    html(column === 0 ? "th" : "td", { ...align(column), ...(column === 0 && { scope: "row" }) }, ...[content].flat());
  return html(
    "table",
    {},
    html(
      "thead",
      {},
      html("tr", {}, ...headings.map((text, column) => html("th", { scope: "col", ...align(column) }, text))),
    ),
    html("tbody", {}, ...rows.map((row) => html("tr", {}, ...row.map(cell)))),
  );
}

export function delayText(ms: number, isPolled: boolean, resolutionMs: number | null): string {
  return isPolled ? `<${known(resolutionMs ? polledBound(ms, resolutionMs) : ms)} ms` : `${known(ms)} ms`;
}

/** Backticks hold commands, and each of `names` becomes a link. */
export function prose(text: string, names: readonly string[] = []): Child[] {
  return text.split("`").flatMap((part, index) => {
    if (index % 2 === 1) return html("code", {}, part);
    return part.split(/(\w(?:[\w.-]*\w)?)/).map((word) => (names.includes(word) ? nodeLink(word) : word));
  });
}

/** A finding that a stall repeats as its cause is shown once, in the stall, under both codes. */
export function findingsOf({ live, ending }: PageNetwork): Finding[] {
  const findings = (live?.status ?? ending)?.findings ?? [];
  const isRepeated = ({ code, nodes }: Finding): boolean =>
    findings.some((stall) => stall.causedBy?.includes(code) && nodes.every((name) => stall.nodes.includes(name)));
  return findings.filter((one) => !isRepeated(one));
}

export function findingRow(finding: Finding, names: readonly string[], showsOutput: boolean): HTMLElement {
  const { severity, cause, fix, code, causedBy = [], lastLines } = finding;
  return html(
    "li",
    { class: `card finding ${severity}` },
    icon(severity),
    html(
      "div",
      { class: "finding-text" },
      html("p", {}, html("span", { class: "spoken" }, `${severity}: `), ...prose(cause, names)),
      fix && html("p", { class: "fix" }, ...prose(fix)),
      showsOutput && lastLines && html("pre", {}, lastLines.join("\n")),
    ),
    html("span", { class: "note" }, [...new Set([...causedBy, code])].join(" → ")),
  );
}

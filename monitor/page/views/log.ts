import type { FromLogs, NodeLog } from "../../page-contract.ts";
import { byId, html, show } from "../dom.ts";
import { prose } from "../parts.ts";

const STREAMS = ["stdout", "stderr"] as const;
/** A level stands near the start of a line. */
const LEVEL_LENGTH = 80;

const filter = byId("log-filter") as HTMLInputElement;
const follow = byId("log-follow") as HTMLInputElement;
let shown: FromLogs<NodeLog> | undefined;
let newest: FromLogs<NodeLog> | undefined;

filter.addEventListener("input", draw);
follow.addEventListener("change", () => showLog(newest));
for (const stream of STREAMS) {
  const pane = byId(`log-${stream}`);
  pane.tabIndex = 0;
  pane.addEventListener("scroll", () => {
    follow.checked = pane.scrollHeight - pane.scrollTop - pane.clientHeight < 4;
  });
}

function toneOf(line: string): string {
  const start = line.slice(0, LEVEL_LENGTH);
  if (/\b(ERROR|ERR|FATAL|CRIT|CRITICAL)\b|\[error\]|panicked at|^panic:/.test(start)) return "error";
  return /\b(WARN|WARNING|WRN)\b|\[warn(ing)?\]/.test(start) ? "warning" : "";
}

/** The text stands still while somebody reads further up, or selects some of it. `undefined` empties it. */
export function showLog(answer: FromLogs<NodeLog> | undefined): void {
  newest = answer;
  if (!answer) follow.checked = true;
  const selection = getSelection();
  const isSelecting = selection && !selection.isCollapsed && byId("log-card").contains(selection.anchorNode);
  if (answer && (!follow.checked || isSelecting || answer === shown)) return;
  shown = answer;
  draw();
}

function draw(): void {
  const log = shown && "value" in shown ? shown.value : undefined;
  const wanted = filter.value.toLowerCase();
  let [total, matching] = [0, 0];
  for (const stream of STREAMS) {
    const pane = byId(`log-${stream}`);
    const all = log?.[stream] ?? [];
    const lines = all.filter((line) => line.toLowerCase().includes(wanted));
    total += all.length;
    matching += lines.length;
    pane.parentElement?.toggleAttribute("hidden", lines.length === 0);
    pane.replaceChildren(...lines.map((line) => html("div", { class: toneOf(line) }, line || " ")));
    pane.scrollTop = pane.scrollHeight;
  }
  byId("log-controls").hidden = !log;
  const count = total === 0 ? "The log is empty." : `${wanted ? `${matching} of the` : "The"} last ${total} lines.`;
  show(byId("log-note"), ...prose(log ? count : (shown?.problem ?? "Reading the log…")));
}

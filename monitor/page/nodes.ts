import { type NodeState, type NodeStatus, stateWord } from "../status.ts";
import { byId, html, show } from "./dom.ts";
import { icon, type Tone } from "./icons.ts";

const MAX_TABLE_ROWS = 12;

const COLUMNS = [
  ["Node"],
  ["State"],
  ["Head"],
  ["Justified", "Just."],
  ["Finalized", "Fin."],
  ["Peers"],
  ["Subnet", "Sub."],
] as const;

const TONES: Readonly<Record<NodeState, Tone>> = {
  online: "good",
  behind: "warning",
  busy: "info",
  starting: "info",
  "not-started": "idle",
  paused: "warning",
  down: "error",
  unresponsive: "warning",
  "bad-answer": "error",
  "wrong-genesis": "error",
  "clock-skew": "error",
};

const known = (value: number | null): string => value?.toLocaleString("en") ?? "–";

export function showNodes(nodes: readonly NodeStatus[]): void {
  const usesTiles = nodes.length > MAX_TABLE_ROWS;
  byId("network").classList.toggle("crowded", usesTiles);
  show(byId("nodes"), usesTiles ? html("ul", { class: "tiles" }, ...nodes.map(tile)) : table(nodes));
}

function aggregatorTag({ isAggregator }: NodeStatus): HTMLElement | false {
  return isAggregator && html("abbr", { title: "aggregator" }, "agg");
}

function table(nodes: readonly NodeStatus[]): HTMLElement {
  const heading = ([label, short = label]: readonly [string, string?]): HTMLElement =>
    html("th", { scope: "col" }, html("span", { class: "long" }, label), html("span", { class: "short" }, short));
  const row = (node: NodeStatus): HTMLElement =>
    html(
      "tr",
      {},
      html("th", { scope: "row" }, node.name, aggregatorTag(node)),
      html("td", { class: `state ${TONES[node.state]}` }, icon(TONES[node.state]), stateWord(node)),
      ...[node.head, node.justified, node.finalized, node.peers, node.subnet].map((n) => html("td", {}, known(n))),
    );
  return html(
    "table",
    {},
    html("thead", {}, html("tr", {}, ...COLUMNS.map(heading))),
    html("tbody", {}, ...nodes.map(row)),
  );
}

function tile(node: NodeStatus): HTMLElement {
  const { name, state, head, justified, finalized, peers, subnet } = node;
  const title = `${name}: ${stateWord(node)}, head ${known(head)}, justified ${known(justified)}, finalized ${known(finalized)}, ${known(peers)} peers, subnet ${subnet}`;
  const detail = state === "online" ? `${known(head)} · fin. ${known(finalized)}` : stateWord(node);
  return html(
    "li",
    { class: TONES[state], title },
    html("b", {}, name),
    icon(TONES[state]),
    html("span", { class: "note" }, detail, aggregatorTag(node)),
  );
}

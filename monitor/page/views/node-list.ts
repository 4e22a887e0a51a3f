import { formatBytes } from "../../../base/wording.ts";
import type { OverviewDetail, PageNetwork } from "../../page-contract.ts";
import { type NodeState, type NodeStatus, stateWord } from "../../status.ts";
import { byId, html, show } from "../dom.ts";
import { icon, type Tone } from "../icons.ts";
import { badge, hrefOf, known, nodeLink, table } from "../parts.ts";

const MAX_TABLE_ROWS = 12;
/** In a long run, every node loses a few blocks. */
const LOST_SHARE = 0.1;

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

export const stateBadge = (node: NodeStatus): HTMLElement => badge(TONES[node.state], stateWord(node));
export const cpuText = ({ cpuPercent }: NodeStatus): string => (cpuPercent === null ? "–" : `${cpuPercent}%`);
export const memoryText = ({ memoryBytes }: NodeStatus): string =>
  memoryBytes === null ? "–" : formatBytes(memoryBytes);

export function showNodeList({ nodes, live }: PageNetwork, { turns = {} }: OverviewDetail): void {
  const usesTiles = nodes.length > MAX_TABLE_ROWS;
  const target = byId("nodes");
  byId("overview").classList.toggle("crowded", usesTiles);
  target.classList.toggle("live", !!live);
  if (live) {
    show(target, usesTiles ? tiles(live.status.nodes.map(liveTile)) : liveTable(live.status.nodes));
    return;
  }
  const rows = nodes.map((node) => ({ ...node, proposed: 0, missed: 0, orphaned: 0, ...turns[node.name] }));
  if (usesTiles) {
    const lostTile = ({ name, proposed, missed, orphaned }: (typeof rows)[number]): HTMLElement => {
      const lost = missed + orphaned;
      const tone = lost > LOST_SHARE * (lost + proposed) ? "warning" : "good";
      return tile(name, tone, `${lost} of ${lost + proposed} lost`, `${missed} blocks missed, ${orphaned} orphaned`);
    };
    show(target, tiles(rows.map(lostTile)));
    return;
  }
  const cells = rows.map((row) => [
    nodeLink(row.name),
    row.client,
    ...[row.proposed, row.missed, row.orphaned].map(known),
  ]);
  show(target, table(["Node", "Client", "Proposed", "Missed", "Orphaned"], cells));
}

function aggregatorTag({ isAggregator }: NodeStatus): HTMLElement | false {
  return isAggregator && html("abbr", { title: "aggregator" }, "agg");
}

function liveTable(nodes: readonly NodeStatus[]): HTMLElement {
  const hasSubnets = nodes.some(({ subnet }) => subnet > 0);
  return table(
    ["Node", "State", "Head", "Justified", "Finalized", "Peers", "CPU", "Memory", ...(hasSubnets ? ["Subnet"] : [])],
    nodes.map((node) => [
      [nodeLink(node.name), aggregatorTag(node)],
      stateBadge(node),
      ...[node.head, node.justified, node.finalized, node.peers].map(known),
      cpuText(node),
      memoryText(node),
      ...(hasSubnets ? [node.subnet] : []),
    ]),
  );
}

const tiles = (items: readonly HTMLElement[]): HTMLElement => html("ul", { class: "tiles" }, ...items);

function tile(name: string, tone: Tone, detail: string, title: string, tag?: HTMLElement | false): HTMLElement {
  const link = { href: hrefOf({ kind: "node", name }), class: tone, title: `${name}: ${title}` };
  return html("li", {}, html("a", link, html("b", {}, name), icon(tone), html("span", { class: "note" }, detail, tag)));
}

function liveTile(node: NodeStatus): HTMLElement {
  const { name, state, head, justified, finalized, peers, subnet } = node;
  const title = `${stateWord(node)}, head ${known(head)}, justified ${known(justified)}, finalized ${known(finalized)}, ${known(peers)} peers, subnet ${subnet}`;
  const detail = state === "online" ? `${head ?? "–"} · fin. ${finalized ?? "–"}` : stateWord(node);
  return tile(name, TONES[state], detail, title, aggregatorTag(node));
}

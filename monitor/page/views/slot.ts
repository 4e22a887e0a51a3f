import { plural } from "../../../base/wording.ts";
import type { FromLogs, PageNetwork, Rejection, SlotDetail, View } from "../../page-contract.ts";
import type { SlotRecord } from "../../timeline/record.ts";
import { polledBound } from "../../timeline/summary.ts";
import { byId, type Child, html, show, svg } from "../dom.ts";
import { delayOf } from "../drawings/cells.ts";
import { showFork } from "../drawings/fork.ts";
import {
  badge,
  delayText,
  fact,
  keyLink,
  known,
  nodeLink,
  note,
  outcomeBadge,
  prose,
  slotLink,
  table,
} from "../parts.ts";

const slotView = (slot: number | undefined): View | undefined =>
  slot === undefined ? undefined : { kind: "slot", slot };

export function showSlot(network: PageNetwork, detail: SlotDetail, rejections?: FromLogs<Rejection[]>): void {
  const { slot, record, firstSlot } = detail;
  const isOpen = network.live && slot === network.slot && record?.block === "unknown";
  show(
    byId("slot-title"),
    `Slot ${known(slot)}`,
    record && (isOpen ? badge("info", "under way") : outcomeBadge(record.block)),
  );
  show(
    byId("slot-steps"),
    keyLink("ArrowLeft", "Previous", slot > firstSlot && slotView(Math.min(slot - 1, network.slot))),
    keyLink("ArrowRight", "Next", slot < network.slot && slotView(Math.max(slot + 1, firstSlot))),
    keyLink("p", "Previous trouble", slotView(detail.previousTrouble)),
    keyLink("n", "Next trouble", slotView(detail.nextTrouble)),
    keyLink("a", "Slots around it", { kind: "timeline", slot: slot + 8 }),
  );
  const missing = `This slot is not on record. The timeline has slots ${known(firstSlot)} to ${known(network.slot)}.`;
  show(byId("slot-facts"), ...(record ? factsOf(network, record) : [fact("No record", missing)]));
  showFork(byId("slot-tree"), detail.branches, slot);
  const rejected = rejections && "value" in rejections ? rejections.value : [];
  byId("rejections-card").classList.toggle("error", rejected.length > 0);
  show(byId("rejections"), rejectionList(rejections));
  byId("arrivals-card").hidden = !record;
  if (record) show(byId("arrivals"), ...arrivals(network, record, detail.resolutionMs, rejected));
}

function factsOf({ genesisTime, secondsPerSlot, finalized, nodes }: PageNetwork, record: SlotRecord): Child[] {
  const { slot, proposer, root, parentSlot, block } = record;
  const start = genesisTime !== null && new Date((genesisTime + slot * secondsPerSlot) * 1000).toJSON();
  const link = (at: number | null | undefined): Child => (at ? slotLink(at) : known(at));
  return [
    fact("Proposer", ...(proposer ? [nodeLink(proposer.node), `, validator ${proposer.validator}`] : ["–"])),
    fact("Began (UTC)", start ? start.slice(0, 19).replace("T", " ") : "–"),
    fact("Seen by", `${Object.keys(record.seen).length} of ${plural(nodes.length, "node")}`),
    fact("Parent slot", link(parentSlot)),
    fact("Finalized", block === "proposed" ? (slot <= (finalized ?? 0) ? "yes" : "no") : "–"),
    fact(
      "The network then",
      "head ",
      link(record.head),
      ", justified ",
      link(record.justified),
      ", finalized ",
      link(record.finalized),
    ),
    fact("Root", root ? html("code", { class: "whole" }, root) : "–"),
  ];
}

function rejectionList(answer: FromLogs<Rejection[]> | undefined): HTMLElement {
  if (!answer) return note("Reading the nodes' logs…");
  if (!("value" in answer)) return note(...prose(answer.problem));
  if (answer.value.length === 0) return note("No node's log says that it rejected a block of this slot.");
  const rows = answer.value.map(({ node, reason }) => [nodeLink(node), html("samp", { class: "wrapped" }, reason)]);
  return table(["Node", "Its log says"], rows);
}

/** The nodes keep the config's order: polled times that differ by less than the resolution must not rank them. */
function arrivals(
  network: PageNetwork,
  record: SlotRecord,
  resolutionMs: number | null,
  rejected: readonly Rejection[],
): Child[] {
  const { arrivalMs = {}, importMs = {}, block } = record;
  const times = network.nodes.map(({ name }) => {
    const isPolled = !Object.hasOwn(arrivalMs, name);
    const ms = isPolled ? delayOf(record, name) : Math.round(arrivalMs[name] ?? 0);
    const bound = typeof ms === "number" && isPolled && resolutionMs ? polledBound(ms, resolutionMs) : (ms ?? 0);
    return { name, isPolled, ms, bound };
  });
  const scale = Math.max(1, ...times.map(({ bound }) => bound));
  const rows = times.map(({ name, isPolled, ms, bound }) => {
    const isAway = record.absent.includes(name);
    const kind = isPolled ? "polled" : bound > network.secondsPerSlot * 500 ? "late" : "prompt";
    const bar = svg("rect", { class: kind, width: `${Math.max(0.5, (100 * bound) / scale)}%`, height: "100%", rx: 2 });
    const remarks = [
      record.proposer?.node === name &&
        badge(block === "missed" ? "error" : "good", block === "missed" ? "did not propose" : "proposer"),
      rejected.some(({ node }) => node === name) && badge("error", "rejected it"),
      isAway && badge("idle", "away"),
      ...record.reorgs
        .filter(({ node }) => node === name)
        .map(({ depth }) => badge("warning", `reorg of depth ${depth}`)),
    ];
    const hasNoBlock = block === "missed" || block === "unknown";
    return [
      nodeLink(name),
      remarks,
      typeof ms === "number" && svg("svg", { class: "bar", "aria-hidden": "true" }, bar),
      typeof ms === "number"
        ? delayText(ms, isPolled, resolutionMs)
        : ms === null
          ? "not timed"
          : hasNoBlock
            ? "–"
            : "not seen",
      Object.hasOwn(importMs, name) ? `${importMs[name]} ms` : "–",
    ];
  });
  const polling = `Those with “<” come from polling${resolutionMs ? `, at a resolution of ${resolutionMs} ms` : ""}.`;
  const own = "Exact times come from the clients' own metrics.";
  const has = (isPolled: boolean): boolean =>
    times.some((time) => typeof time.ms === "number" && time.isPolled === isPolled);
  return [
    table(["Node", "", "", "Had it after", "Import"], rows, 3),
    note(["Times count from the slot's start.", has(true) ? polling : "", has(false) ? own : ""].join(" ")),
  ];
}

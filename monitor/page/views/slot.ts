import { groupBy } from "../../../base/collections.ts";
import { plural } from "../../../base/wording.ts";
import type { FromLogs, PageNetwork, Rejections, SlotDetail, View } from "../../page-contract.ts";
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
  nodeLinks,
  note,
  outcomeBadge,
  prose,
  slotLink,
  table,
} from "../parts.ts";

const slotView = (slot: number | undefined): View | undefined =>
  slot === undefined ? undefined : { kind: "slot", slot };

export function showSlot(network: PageNetwork, detail: SlotDetail, rejections?: FromLogs<Rejections>): void {
  const { slot, record, firstSlot } = detail;
  const found = rejections && "value" in rejections ? rejections.value : undefined;
  const rejected = found?.rejectedBy ?? [];
  show(byId("slot-title"), `Slot ${known(slot)}`, record && badgeOf(network, record, rejected.length > 0));
  show(
    byId("slot-steps"),
    keyLink("ArrowLeft", "Previous", slot > firstSlot && slotView(Math.min(slot - 1, network.slot))),
    keyLink("ArrowRight", "Next", slot < network.slot && slotView(Math.max(slot + 1, firstSlot))),
    keyLink("p", "Previous trouble", slotView(detail.previousTrouble)),
    keyLink("n", "Next trouble", slotView(detail.nextTrouble)),
    keyLink("a", "Slots around it", { kind: "timeline", slot: slot + 8 }),
  );
  const missing = `This slot is not on record. The timeline has slots ${known(firstSlot)} to ${known(network.slot)}.`;
  show(
    byId("slot-facts"),
    ...(record ? factsOf(network, record, record.root ?? found?.root) : [fact("No record", missing)]),
  );
  showFork(byId("slot-tree"), detail.branches, slot);
  byId("rejections-card").classList.toggle("error", rejected.length > 0);
  show(byId("rejections"), rejectionList(rejections));
  byId("arrivals-card").hidden = !record;
  if (record) show(byId("arrivals"), ...arrivals(network, record, detail.resolutionMs, rejected));
}

function badgeOf({ live, slot }: PageNetwork, record: SlotRecord, isRejected: boolean): HTMLElement {
  // The timeline calls a slot missed when no node showed a block, which is also so when all of them rejected it.
  if (isRejected && record.root === null && record.block !== "proposed") return badge("error", "rejected");
  return live && slot === record.slot && record.block === "unknown"
    ? badge("info", "under way")
    : outcomeBadge(record.block);
}

function factsOf(network: PageNetwork, record: SlotRecord, root: string | null | undefined): Child[] {
  const { genesisTime, secondsPerSlot, finalized, nodes } = network;
  const { slot, proposer, parentSlot, block } = record;
  const start = genesisTime !== null && new Date((genesisTime + slot * secondsPerSlot) * 1000).toJSON();
  const link = (at: number | null | undefined): Child => (at ? slotLink(at) : known(at));
  return [
    fact("Proposer", ...(proposer ? [nodeLink(proposer.node), `, validator ${proposer.validator}`] : ["–"])),
    fact("Began (UTC)", start ? start.slice(0, 19).replace("T", " ") : "–"),
    fact("Seen by", `${Object.keys(record.seen).length} of ${plural(nodes.length, "node")}`),
    parentSlot !== undefined && fact("Parent slot", link(parentSlot)),
    block === "proposed" && fact("Finalized", slot <= (finalized ?? 0) ? "yes" : "no"),
    fact(
      "The network then",
      "head ",
      link(record.head),
      ", justified ",
      link(record.justified),
      ", finalized ",
      link(record.finalized),
    ),
    !!root && fact("Root", html("code", { class: "whole" }, root)),
  ];
}

function rejectionList(answer: FromLogs<Rejections> | undefined): HTMLElement {
  if (!answer) return note("Reading the nodes' logs…");
  if (!("value" in answer)) return note(...prose(answer.problem));
  const { rejectedBy, wholeSearch } = answer.value;
  if (rejectedBy.length === 0) {
    const limit = wholeSearch ? ` The logs are long, so only their end was searched: ${wholeSearch} reads all.` : "";
    return note(...prose(`No node's log says that it rejected a block of this slot.${limit}`));
  }
  const groups = [...groupBy(rejectedBy, ({ reason }) => reason)].map(([reason, group]) =>
    html(
      "li",
      {},
      html("b", {}, ...nodeLinks([...new Set(group.map(({ node }) => node))])),
      html("pre", {}, reason),
      group.some(({ isMatchedByTime }) => isMatchedByTime) &&
        note("The line names no block, and is matched by its time."),
    ),
  );
  return html("ul", { class: "stack" }, ...groups);
}

/** The nodes keep the config's order: polled times that differ by less than the resolution must not rank them. */
function arrivals(
  network: PageNetwork,
  record: SlotRecord,
  resolutionMs: number | null,
  rejected: Rejections["rejectedBy"],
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
    const hasRejected = rejected.some(({ node }) => node === name);
    const kind = hasRejected
      ? "no-block"
      : isPolled
        ? "polled"
        : bound > network.secondsPerSlot * 500
          ? "late"
          : "prompt";
    const bar = svg("rect", { class: kind, width: `${Math.max(0.5, (100 * bound) / scale)}%`, height: "100%", rx: 2 });
    const remarks = [
      record.proposer?.node === name && html("span", { class: "state" }, "proposer"),
      hasRejected && badge("error", "rejected it"),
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

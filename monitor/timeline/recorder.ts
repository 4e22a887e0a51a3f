import type { Block } from "../chain.ts";
import { namesOf } from "../findings/finding.ts";
import type { Sample } from "../history/samples.ts";
import type { Figure } from "../poll/figures.ts";
import type { Snapshot } from "../snapshot.ts";
import { isOnline } from "../status.ts";
import type { Observed } from "../validate-readings.ts";
import type { WatchedNetwork } from "../watched.ts";
import { ownTimings } from "./own-timings.ts";
import type { BlockOutcome, SlotRecord, TimelineHeader } from "./record.ts";

/** How far back a late block or a reorg still corrects the record. */
const OPEN_SLOTS = 256;

export function headerOf({ genesisRoot, genesisTime, secondsPerSlot, nodes }: WatchedNetwork): TimelineHeader {
  return {
    genesisRoot: genesisRoot ?? null,
    genesisTime: genesisTime ?? null,
    secondsPerSlot,
    nodes: nodes.map(({ name, client }) => ({ name, client })),
  };
}

/** Turns the rounds of one chain into a record for each of its latest slots. */
export class Recorder {
  readonly #records = new Map<number, SlotRecord>();
  readonly #changed = new Set<SlotRecord>();
  readonly #heads = new Map<string, string>();
  readonly #scrapes = new Map<string, Sample<Figure>>();
  #watchedSince = Number.POSITIVE_INFINITY;
  #lastAt: number | undefined;
  #last: { readonly slot: number; readonly absent: readonly string[] } | undefined;

  /** Takes over from an earlier recorder. Its records win, since it timed blocks that this one only found. */
  adopt(earlier: readonly SlotRecord[]): void {
    for (const record of this.#records.values()) this.#changed.add(record);
    for (const record of earlier.slice(-OPEN_SLOTS)) {
      const own = this.#records.get(record.slot);
      if (own) this.#changed.delete(own);
      this.#records.set(record.slot, record);
    }
  }

  records(): SlotRecord[] {
    return [...this.#records.values()].sort((a, b) => a.slot - b.slot);
  }

  /** The records before `slot` that have changed since they were last taken. */
  takeChanged(slot: number): SlotRecord[] {
    const taken = [...this.#changed].filter((record) => record.slot < slot);
    for (const record of taken) this.#changed.delete(record);
    return taken.sort((a, b) => a.slot - b.slot);
  }

  observe(snapshot: Snapshot): void {
    const { slot, at, network, nodes } = snapshot;
    // After a gap, such as a sleeping laptop, the blocks that came meanwhile cannot be timed.
    const gap = at - (this.#lastAt ?? Number.NEGATIVE_INFINITY);
    if (gap > Math.max(15_000, 4000 * network.secondsPerSlot)) this.#watchedSince = at;
    this.#lastAt = at;
    for (const old of this.#records.keys()) if (old <= slot - OPEN_SLOTS) this.#records.delete(old);

    const current = this.#edit(snapshot, slot);
    if (!current) return;
    if (at > this.#watchedSince) current.resolutionMs = Math.max(current.resolutionMs ?? 0, gap);
    const absent = namesOf(
      nodes.filter(({ node, state }) => !isOnline({ state }) && (state !== "not-started" || node.isStopped)),
    );
    current.absent = [...new Set([...current.absent, ...absent])];
    if (at > this.#watchedSince) this.#fillSkipped(snapshot, absent);
    this.#last = { slot, absent };
    if (!nodes.some(({ chain }) => chain)) return;
    current.head = snapshot.head.slot;
    current.justified = snapshot.justified.slot;
    current.finalized = snapshot.finalized.slot;
    for (const observed of nodes) this.#recordHead(snapshot, observed, current);
    for (const observed of nodes) this.#recordOwnTimings(snapshot, observed);
    this.#setOutcomes(snapshot);
  }

  /** On a busy machine a slot can pass without a round. A node that was absent before and after it counts as absent. */
  #fillSkipped(snapshot: Snapshot, absent: readonly string[]): void {
    const last = this.#last ?? { slot: snapshot.slot, absent };
    for (let slot = Math.max(last.slot + 1, snapshot.slot - OPEN_SLOTS); slot < snapshot.slot; slot++) {
      const record = this.#edit(snapshot, slot);
      if (record) record.absent = absent.filter((name) => last.absent.includes(name));
    }
  }

  /** The slot's record, marked as changed. Slot 0 has no proposer, and so no record. */
  #edit({ network, slot: now }: Snapshot, slot: number): SlotRecord | undefined {
    if (slot < 1 || slot <= now - OPEN_SLOTS || slot > now + 1) return undefined;
    const record = this.#records.get(slot) ?? emptyRecord(network, slot);
    this.#records.set(slot, record);
    this.#changed.add(record);
    return record;
  }

  #recordHead(snapshot: Snapshot, observed: Observed, current: SlotRecord): void {
    const { name } = observed.node;
    const head = observed.chain?.head;
    if (!head) return;
    if (!head.root) {
      this.#recordSeen(snapshot, observed, head);
      return;
    }
    const previous = this.#heads.get(name);
    this.#heads.set(name, head.root);
    if (previous !== head.root && snapshot.tree.conflict(previous, head.root)) {
      current.reorgs.push({ node: name, depth: snapshot.tree.blocksNotIn(previous, head.root).length });
    }
    for (const block of observed.chain?.blocks ?? []) this.#recordSeen(snapshot, observed, block);
    if (previous === head.root) return;
    // A node that catches up finalizes blocks, and drops them from its list, between two rounds.
    for (const block of snapshot.tree.ancestry(head.root)) {
      if (block.root === previous || block.slot <= snapshot.slot - OPEN_SLOTS) break;
      this.#recordSeen(snapshot, observed, block);
    }
  }

  #recordSeen(snapshot: Snapshot, { node, reading }: Observed, block: { slot: number; root: string | null }): void {
    if (Object.hasOwn(this.#records.get(block.slot)?.seen ?? {}, node.name)) return;
    const record = this.#edit(snapshot, block.slot);
    if (!record || !reading) return;
    const { genesisTime, secondsPerSlot } = snapshot.network;
    const start = genesisTime === undefined ? 0 : (genesisTime + block.slot * secondsPerSlot) * 1000;
    // A node that joins late fetches old blocks, which says nothing of its speed.
    const joinedAt = record.absent.includes(node.name) ? 0 : (node.startedAt ?? 0);
    const isTimed = start >= Math.max(this.#watchedSince, joinedAt);
    const polled = isTimed ? Math.max(0, Math.round(reading.answeredAt - start)) : null;
    const own = record.arrivalMs?.[node.name];
    record.seen[node.name] = typeof own === "number" ? Math.round(own) : polled;
    record.root ??= block.root;
    record.parentSlot ??= parentSlotOf(snapshot, record.root);
    if (record.block !== "orphaned") record.block = "proposed";
  }

  #recordOwnTimings(snapshot: Snapshot, { node: { name }, chain, reading }: Observed): void {
    if (!chain || !reading?.gauges) return;
    const [before, after] = [this.#scrapes.get(name), { at: reading.gauges.answeredAt, ...reading.gauges.figures }];
    this.#scrapes.set(name, after);
    for (const { slot, kind, ms } of before ? ownTimings(snapshot.network, before, after) : []) {
      const record = this.#edit(snapshot, slot);
      if (!record) continue;
      record[kind] = { ...record[kind], [name]: ms };
      // A block that arrived may yet be rejected, so it counts as seen only once the node shows it.
      if (kind === "arrivalMs" && Object.hasOwn(record.seen, name)) record.seen[name] = Math.round(ms);
    }
  }

  #setOutcomes(snapshot: Snapshot): void {
    const { slot: now, head, tree } = snapshot;
    const chain = new Map<number, Block>();
    // Without roots there is no chain to walk, and only the slot just watched can be judged.
    let oldest = head.root || !this.#records.get(now - 1)?.resolutionMs ? now : now - 1;
    for (const block of tree.ancestry(head.root)) {
      chain.set(block.slot, block);
      oldest = block.slot;
      if (oldest <= now - OPEN_SLOTS) break;
    }
    for (let slot = Math.max(oldest, now - OPEN_SLOTS + 1); slot < now; slot++) {
      const known = this.#records.get(slot);
      const root = chain.get(slot)?.root ?? known?.root ?? null;
      const outcome = outcomeOf(known, chain.has(slot), chain.size > 0 && slot <= head.slot);
      const record = known?.block === outcome && known.root === root ? undefined : this.#edit(snapshot, slot);
      if (record)
        Object.assign(record, { block: outcome, root, parentSlot: parentSlotOf(snapshot, root) ?? record.parentSlot });
    }
  }
}

function parentSlotOf({ tree }: Snapshot, root: string | null): number | undefined {
  return tree.get(tree.get(root)?.parent)?.slot;
}

function outcomeOf(record: SlotRecord | undefined, isOnChain: boolean, isPassed: boolean): BlockOutcome {
  if (isOnChain) return "proposed";
  if (record?.block !== "proposed" && record?.block !== "orphaned") return "missed";
  return isPassed ? "orphaned" : record.block;
}

function emptyRecord({ nodes, validatorCount }: WatchedNetwork, slot: number): SlotRecord {
  const validator = slot % validatorCount;
  const node = nodes.find(({ validators }) => validators.includes(validator));
  return {
    slot,
    proposer: node ? { validator, node: node.name } : null,
    block: "unknown",
    root: null,
    seen: {},
    resolutionMs: null,
    absent: [],
    reorgs: [],
    head: null,
    justified: null,
    finalized: null,
  };
}

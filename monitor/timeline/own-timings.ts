// A poll sees a block only at its next round. A client that times blocks itself is exact, so its figures come first.
import { growth, type Sample } from "../history/samples.ts";
import type { Figure } from "../poll/figures.ts";
import type { WatchedNetwork } from "../watched.ts";

export interface OwnTiming {
  readonly slot: number;
  readonly kind: "arrivalMs" | "importMs";
  readonly ms: number;
}

/** A scrape is dated when its answer has been read, which is a little after the node took it. */
const SCRAPE_SLACK_MS = 100;

/** What happened between two scrapes of a node. A histogram tells one block's time only if it grew by exactly one. */
export function ownTimings(network: WatchedNetwork, before: Sample<Figure>, after: Sample<Figure>): OwnTiming[] {
  const singleMs = (seconds: Figure, count: Figure): number | undefined => {
    const grown = growth(before, after, count) === 1 ? growth(before, after, seconds) : undefined;
    return grown === undefined ? undefined : Math.round(grown * 10_000) / 10;
  };
  const timings: OwnTiming[] = [];
  const [arrivalMs, importMs] = [singleMs("arrivalSeconds", "arrivals"), singleMs("importSeconds", "imports")];
  if (arrivalMs !== undefined && network.genesisTime !== undefined) {
    // The block is of the slot whose start, plus the delay, falls between the two scrapes.
    const slotMs = network.secondsPerSlot * 1000;
    const slotBy = (at: number): number => Math.floor((at - arrivalMs - (network.genesisTime ?? 0) * 1000) / slotMs);
    const slot = slotBy(after.at);
    if (slot === slotBy(before.at - SCRAPE_SLACK_MS) + 1) timings.push({ slot, kind: "arrivalMs", ms: arrivalMs });
  }
  if (importMs !== undefined && after.head !== undefined && growth(before, after, "head")) {
    timings.push({ slot: after.head, kind: "importMs", ms: importMs });
  }
  return timings;
}

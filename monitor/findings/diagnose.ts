import type { Snapshot } from "../snapshot.ts";
import { FINDING_CODES, type Finding } from "../status.ts";
import { clockFindings } from "./clocks.ts";
import { finalityFindings } from "./finality.ts";
import { forkFindings } from "./fork.ts";
import { nodeFindings } from "./nodes.ts";
import { scheduleFindings } from "./schedule.ts";
import { aggregatorFindings, supermajorityFindings } from "./votes.ts";

/** Each check looks at one round and returns what it finds. Their order does not matter. */
const CHECKS: readonly ((snapshot: Snapshot) => Finding[])[] = [
  scheduleFindings,
  nodeFindings,
  clockFindings,
  supermajorityFindings,
  aggregatorFindings,
  forkFindings,
];

/** Everything that is wrong, causes first. `lastTroubleSlot` is the last slot in which a round saw votes missing. */
export function diagnose(snapshot: Snapshot, lastTroubleSlot: number): Finding[] {
  const causes = CHECKS.flatMap((check) => check(snapshot));
  causes.sort((a, b) => FINDING_CODES.indexOf(a.code) - FINDING_CODES.indexOf(b.code));
  return [...causes, ...finalityFindings(snapshot, causes, lastTroubleSlot)];
}

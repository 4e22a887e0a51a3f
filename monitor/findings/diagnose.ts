import type { Snapshot } from "../snapshot.ts";
import { FINDING_CODES, type Finding, type FindingCode } from "../status.ts";
import { clockFindings } from "./clocks.ts";
import { exitFindings } from "./exits.ts";
import { finalityFindings } from "./finality.ts";
import { branchesOf, forkFindings } from "./fork.ts";
import { machineFindings } from "./machines.ts";
import { nodeFindings } from "./nodes.ts";
import { withoutEffects } from "./overlap.ts";
import { peerFindings } from "./peers.ts";
import { progressFindings } from "./progress.ts";
import { scheduleFindings } from "./schedule.ts";
import { slowProverFindings } from "./slowness.ts";
import { voteFlowFindings } from "./vote-flow.ts";
import { aggregatorFindings, supermajorityFindings } from "./votes.ts";

/** Each check looks at one round and returns what it finds. Their order does not matter. */
const CHECKS: readonly ((snapshot: Snapshot) => Finding[])[] = [
  scheduleFindings,
  machineFindings,
  exitFindings,
  nodeFindings,
  clockFindings,
  slowProverFindings,
  progressFindings,
  peerFindings,
  supermajorityFindings,
  aggregatorFindings,
  forkFindings,
  voteFlowFindings,
];

/** As warnings, these tell of trouble that has done no harm yet, so they are listed after the rest. */
const HARMLESS_AS_WARNING: readonly FindingCode[] = ["keys-expiring", "history-limit", "memory-growing"];

/** Everything that is wrong, causes first. `lastTroubleSlot` is the last slot in which a round saw votes missing. */
export function diagnose(snapshot: Snapshot, lastTroubleSlot: number): Finding[] {
  const found = CHECKS.flatMap((check) => check(snapshot));
  found.sort((a, b) => FINDING_CODES.indexOf(a.code) - FINDING_CODES.indexOf(b.code));
  // Nothing may hide a safety failure, or a node that somebody has to resume.
  const isPaused = (name: string): boolean =>
    snapshot.nodes.some(({ node, state }) => node.name === name && state === "paused");
  const mustStay = ({ code, nodes }: Finding): boolean =>
    code === "fork"
      ? branchesOf(snapshot, "finalized").length > 1
      : code === "node-unresponsive" && nodes.some(isPaused);
  const kept = withoutEffects(found, mustStay);
  const troubled = new Set(kept.flatMap(({ severity, nodes }) => (severity === "error" ? nodes : [])));
  const isAside = ({ code, severity, nodes }: Finding): boolean => {
    if (severity === "error") return false;
    if (code === "before-genesis") return true;
    const isMachineWarning = ["host-unreachable", "disk-full", "node-restarting"].includes(code);
    return (
      HARMLESS_AS_WARNING.includes(code) ||
      (isMachineWarning && troubled.size > 0 && !nodes.some((name) => troubled.has(name)))
    );
  };
  const causes = kept.filter((one) => !isAside(one));
  return [...causes, ...finalityFindings(snapshot, causes, lastTroubleSlot), ...kept.filter(isAside)];
}

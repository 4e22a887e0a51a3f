import type { Snapshot } from "../snapshot.ts";
import { FINDING_CODES, type Finding } from "../status.ts";
import { finalityFindings, isLagging } from "./finality.ts";
import { forkFindings } from "./fork.ts";
import { nodeFindings } from "./nodes.ts";
import { roughly } from "./phrases.ts";
import { aggregatorFindings, supermajorityFindings } from "./votes.ts";

/** Everything that is wrong, causes first. `troubledUntil` is the last slot in which votes were seen to be lacking. */
export function diagnose(snapshot: Snapshot, troubledUntil: number): Finding[] {
  const lagging = isLagging(snapshot);
  const causes = [
    ...calendarFindings(snapshot),
    ...nodeFindings(snapshot),
    ...supermajorityFindings(snapshot, lagging),
    ...aggregatorFindings(snapshot, lagging),
    ...forkFindings(snapshot),
  ].sort((a, b) => FINDING_CODES.indexOf(a.code) - FINDING_CODES.indexOf(b.code));
  return [...causes, ...finalityFindings(snapshot, causes, troubledUntil)];
}

function calendarFindings({ network, at, slot, isBeforeGenesis }: Snapshot): Finding[] {
  const { genesisTime = 0, activeEpoch, secondsPerSlot } = network;
  if (isBeforeGenesis) {
    const message = `Genesis is in ${roughly(genesisTime - at / 1000)}, and all slots stay at 0 until then: \`spin-node wait\` returns at the first finality`;
    return [{ code: "before-genesis", severity: "info", nodes: [], message }];
  }
  if (activeEpoch === undefined) return [];
  const life = 2 ** activeEpoch;
  if (slot < life * 0.9) return [];
  const when = slot < life ? `expire in ${roughly((life - slot) * secondsPerSlot)},` : "expired";
  const message = `The validator keys ${when} at slot ${life}: start again with \`--generateGenesis\`, and raise activeEpoch for a longer run`;
  return [{ code: "keys-expiring", severity: "warning", nodes: [], message }];
}

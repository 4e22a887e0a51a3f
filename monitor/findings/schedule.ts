import { suggestCommand } from "../../base/suggest-command.ts";
import { roughDuration } from "../../base/wording.ts";
import { NEW_CHAIN_FIX } from "../../config/key-life.ts";
import { HISTORY_LIMIT } from "../../genesis/chain/shape.ts";
import type { Snapshot } from "../snapshot.ts";
import type { Finding } from "../status.ts";
import { finding } from "./finding.ts";
import { errorIf, isLagging } from "./severity.ts";

/** Below this `activeEpoch`, a full Poseidon key lives longer than the genesis says. */
const SMALLEST_FULL_KEY = 17;

/** Findings about the two ends of a network's life: its genesis time, and the last slot that it can have. */
export function scheduleFindings(snapshot: Snapshot): Finding[] {
  return [...genesisAndKeys(snapshot), ...historyLimit(snapshot)];
}

/** Keys that end no later than the state's history have a finding of their own. */
function historyLimit(snapshot: Snapshot): Finding[] {
  const { slot, network } = snapshot;
  if (slot < HISTORY_LIMIT * 0.9 || 2 ** (network.activeEpoch ?? 0) <= HISTORY_LIMIT) return [];
  const left = HISTORY_LIMIT - slot;
  return [
    finding("history-limit", errorIf(left < 0 && isLagging(snapshot)), [], {
      cause: `A state has room for the block roots of ${HISTORY_LIMIT} slots, so the chain ${left < 0 ? "has ended" : `ends in ${roughDuration(left * network.secondsPerSlot)}`}.`,
      fix: "Start a new chain with `--generateGenesis`.",
    }),
  ];
}

function genesisAndKeys(snapshot: Snapshot): Finding[] {
  const { network, at, slot, isBeforeGenesis } = snapshot;
  const { genesisTime = 0, activeEpoch, hasKeyLife, secondsPerSlot } = network;
  if (isBeforeGenesis) {
    const cause = `Genesis is in ${roughDuration(genesisTime - at / 1000)}, and all slots stay at 0 until then.`;
    return [
      finding("before-genesis", "info", [], { cause, fix: `Run ${suggestCommand("wait")} to wait for finality.` }),
    ];
  }
  if (activeEpoch === undefined) return [];
  const life = 2 ** activeEpoch;
  if (slot < life * (hasKeyLife ? 0.75 : 0.9)) return [];
  const when = slot < life ? `expire in ${roughDuration((life - slot) * secondsPerSlot)},` : "expired";
  const haveEnded = slot >= life && (hasKeyLife || (activeEpoch >= SMALLEST_FULL_KEY && isLagging(snapshot)));
  return [
    finding("keys-expiring", haveEnded ? "error" : "warning", [], {
      cause: `The validator keys ${when} at slot ${life}.`,
      fix: hasKeyLife ? NEW_CHAIN_FIX : "Start again with `--generateGenesis`, and raise activeEpoch for a longer run.",
    }),
  ];
}

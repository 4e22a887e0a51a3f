import { suggestCommand } from "../../base/suggest-command.ts";
import { NEW_CHAIN_FIX } from "../../config/key-life.ts";
import { isLagging, type Snapshot } from "../snapshot.ts";
import type { Finding } from "../status.ts";
import { finding } from "./finding.ts";
import { roughDuration } from "./phrases.ts";

/** Below this `activeEpoch`, a full Poseidon key lives longer than the genesis says. */
const SMALLEST_FULL_KEY = 17;

/** Findings about the two ends of a network's life: its genesis time, and the last slot of its keys. */
export function scheduleFindings(snapshot: Snapshot): Finding[] {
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

import { suggestCommand } from "../../base/suggest-command.ts";
import type { Snapshot } from "../snapshot.ts";
import type { Finding } from "../status.ts";
import { finding } from "./finding.ts";
import { roughDuration } from "./phrases.ts";

/** Findings about the two ends of a network's life: its genesis time, and the last slot of its keys. */
export function scheduleFindings({ network, at, slot, isBeforeGenesis }: Snapshot): Finding[] {
  const { genesisTime = 0, activeEpoch, secondsPerSlot } = network;
  if (isBeforeGenesis) {
    const cause = `Genesis is in ${roughDuration(genesisTime - at / 1000)}, and all slots stay at 0 until then.`;
    return [
      finding("before-genesis", "info", [], { cause, fix: `Run ${suggestCommand("wait")} to wait for finality.` }),
    ];
  }
  if (activeEpoch === undefined) return [];
  const life = 2 ** activeEpoch;
  if (slot < life * 0.9) return [];
  const when = slot < life ? `expire in ${roughDuration((life - slot) * secondsPerSlot)},` : "expired";
  return [
    finding("keys-expiring", "warning", [], {
      cause: `The validator keys ${when} at slot ${life}.`,
      fix: "Start again with `--generateGenesis`, and raise activeEpoch for a longer run.",
    }),
  ];
}

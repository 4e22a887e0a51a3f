import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { layoutOf } from "../../devnet/state/layout.ts";

export const rootOf = (slot) => `0x${slot.toString(16).padStart(8, "0").repeat(8)}`;

/** A healthy slot. Even nodes time their blocks themselves, and odd ones are polled. */
export function slotRecord(slot, names) {
  const timed = names.filter((_, index) => index % 2 === 0);
  const delayOf = (name) => (timed.includes(name) ? 20 : 410) + names.indexOf(name);
  return {
    slot,
    proposer: { validator: slot % names.length, node: names[slot % names.length] },
    block: "proposed",
    root: rootOf(slot),
    parentSlot: slot - 1,
    seen: Object.fromEntries(names.map((name) => [name, delayOf(name)])),
    arrivalMs: Object.fromEntries(timed.map((name) => [name, delayOf(name)])),
    importMs: Object.fromEntries(timed.map((name) => [name, 1.5])),
    resolutionMs: 400,
    absent: [],
    reorgs: [],
    head: slot,
    justified: Math.max(0, slot - 2),
    finalized: Math.max(0, slot - 3),
  };
}

/** Makes `dir` the folder of a run that has ended. `changes` holds the fields that differ, by slot. */
export function storeRun(dir, { nodes = 4, slots = 60, changes = {}, genesisTime = 1_800_000_000 } = {}) {
  const layout = layoutOf(dir);
  const names = Array.from({ length: nodes }, (_, index) => `sim_${index}`);
  const header = {
    format: 1,
    genesisRoot: rootOf(0),
    genesisTime,
    secondsPerSlot: 4,
    nodes: names.map((name) => ({ name, client: "sim" })),
  };
  const records = Array.from({ length: slots }, (_, index) => ({
    ...slotRecord(index + 1, names),
    ...changes[index + 1],
  }));
  const file = join(layout.stateDir, "timeline.jsonl");
  mkdirSync(layout.stateDir, { recursive: true });
  writeFileSync(file, [header, ...records].map((line) => `${JSON.stringify(line)}\n`).join(""));
  function writeLog(name, lines, stream = "stdout") {
    mkdirSync(join(layout.dataDir, name), { recursive: true });
    writeFileSync(join(layout.dataDir, name, `${stream}.log`), `${lines.join("\n")}\n`, { flag: "a" });
  }
  return { layout, names, header, file, writeLog };
}

/** Slot 10 is missed, and only sim_3 has the block of slot 31, which the chain goes on without. */
export const TROUBLES = {
  10: { block: "missed", root: null, parentSlot: undefined, seen: {}, arrivalMs: {}, importMs: {} },
  11: { parentSlot: 9 },
  31: { block: "orphaned", seen: { sim_3: 30 }, arrivalMs: {}, importMs: {} },
  32: { parentSlot: 30, reorgs: [{ node: "sim_3", depth: 1 }] },
};

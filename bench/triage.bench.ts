import { createHash } from "node:crypto";
import { appendFileSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { builtFile } from "../base/package-paths.ts";
import { usageOf } from "./measure.ts";

const MB = 1e6;
const SIZES = [100, 1000];
const TARGET_MB_PER_SECOND = 50;

/** One slot of a Rust client that prints as much as a real one: 20 lines, with a new block and a warning. */
function slotOf(slot, paint) {
  const root = createHash("sha256").update(String(slot)).digest("hex");
  const [short, time] = [root.slice(0, 8), new Date(Date.UTC(2026, 0) + slot * 4000).toISOString()];
  const line = (level, message) =>
    `${paint(2, time)} ${paint(32, level)} ${paint(2, "ethlambda_blockchain:")} ${message}\n`;
  const vote = `slot=${slot} validator=${slot % 7} target_slot=${slot} target_root=${short} source_slot=${slot} source_root=${short}`;
  return [
    line(" INFO", `Received block from gossip slot=${slot} proposer=1 block_root=${short} parent_root=${short}`),
    line(" INFO", `Processed new block slot=${slot} block_root=0x${root} state_root=0x${root} block_total=6.1ms`),
    line(" INFO", `Block imported successfully slot=${slot} proposer=1 block_root=${short} parent_root=${short}`),
    line(" INFO", `Received attestation from gossip ${vote}`).repeat(10),
    line(" WARN", `Failed to process gossiped attestation err=Unknown head block: 0x${root}`),
    `  Latest Justified:   Slot ${slot} | Root: 0x${root}\n`.repeat(6),
  ].join("");
}

const plain = (_, text) => text;
const LOGS = {
  "a client's log": { name: "ethlambda_0", slotOf: (slot) => slotOf(slot, plain) },
  "the same in colour": {
    name: "ethlambda_0",
    slotOf: (slot) => slotOf(slot, (code, text) => `\x1b[${code}m${text}\x1b[0m`),
  },
  "an unknown format": { name: "other_0", slotOf: (slot) => slotOf(slot, plain).replaceAll("ethlambda", "other") },
  "nothing but warnings": { name: "ethlambda_0", slotOf: (slot) => slotOf(slot, plain).replaceAll(" INFO", " WARN") },
};

export default async function* rows() {
  for (const [place, [title, log]] of Object.entries(LOGS).entries()) {
    const dir = mkdtempSync(join(tmpdir(), "spin-bench-"));
    try {
      mkdirSync(join(dir, "logs"));
      const runs = [];
      let [slot, bytes] = [0, 0];
      for (const size of place === 0 ? SIZES : [200]) {
        while (bytes < size * MB) {
          const text = Array.from({ length: 1000 }, () => log.slotOf(++slot)).join("");
          appendFileSync(join(dir, "logs", `${log.name}.log`), text);
          bytes += text.length;
        }
        runs.push(await usageOf(dir, [builtFile("cli/bin/spin-node.js"), "triage", "logs"]));
      }
      const speed = bytes / MB / runs.at(-1).cpuSeconds;
      yield {
        work: `\`triage\` of ${title}, ${Math.round(bytes / MB / 100) * 100} MB`,
        measured: `${speed.toFixed(0)} MB a CPU second`,
        target: `${TARGET_MB_PER_SECOND} or more`,
        met: speed >= TARGET_MB_PER_SECOND,
      };
      if (place > 0) continue;
      const [small, large] = runs.map(({ peakMib }) => peakMib);
      yield {
        work: "Peak memory of `triage`, from 100 MB to 1 GB",
        measured: `${small.toFixed(0)} → ${large.toFixed(0)} MiB`,
        target: "within 25%",
        met: large <= small * 1.25,
      };
    } finally {
      rmSync(dir, { recursive: true, force: true });
    }
  }
}

// One `status` sees too little to tell growth from a total, so each command leaves its samples for the next.
// The file is only a cache: one that cannot be read or written is ignored.
import { readFileSync } from "node:fs";
import { replaceFile } from "../../base/atomic-file.ts";
import * as z from "../../config/schema/zod.ts";
import type { History } from "./history.ts";

const FORMAT = 1;

const checkpoint = z.object({ slot: z.number(), root: z.nullable(z.string()) });
const Stored = z.object({
  format: z.literal(FORMAT),
  chainId: z.string(),
  chain: z.optional(z.object({ slot: z.number(), head: checkpoint, justified: checkpoint, finalized: checkpoint })),
  nodes: z.record(
    z.string(),
    z.object({
      run: z.string(),
      figures: z.array(
        z.pipe(
          z.record(z.string(), z.number()),
          z.transform((figures) => ({ at: 0, ...figures })),
        ),
      ),
      usage: z.array(z.object({ at: z.number(), cpuSeconds: z.number(), memoryBytes: z.number() })),
      silence: z.optional(z.object({ since: z.number(), until: z.number() })),
      lastExit: z.optional(z.object({ reason: z.string(), lines: z.array(z.string()) })),
    }),
  ),
});

export function readHistory(file: string | undefined, chainId: string): History {
  try {
    const stored = file === undefined ? undefined : Stored.parse(JSON.parse(readFileSync(file, "utf8")));
    if (stored?.chainId === chainId) return { chain: stored.chain, nodes: stored.nodes };
  } catch {}
  return { nodes: {} };
}

export function writeHistory(file: string | undefined, chainId: string, history: History): void {
  try {
    if (file) replaceFile(file, JSON.stringify({ format: FORMAT, chainId, ...history }), { isShared: true });
  } catch {}
}

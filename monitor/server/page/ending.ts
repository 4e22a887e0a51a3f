import { join } from "node:path";
import { MB, readLimited } from "../../../base/files/read-limited.ts";
import * as z from "../../../config/schema/zod.ts";
import type { PageNetwork } from "../../page-contract.ts";
import { FINDING_CODES } from "../../status.ts";

/** A status from further away than this is of an earlier run in the same folder. */
const MAX_SLOTS_APART = 4;

const code = z.enum(FINDING_CODES);
const LastStatus = z.object({
  slot: z.number(),
  findings: z.array(
    z.object({
      code,
      severity: z.enum(["info", "warning", "error"]),
      nodes: z.array(z.string()),
      message: z.string(),
      cause: z.string(),
      fix: z.string(),
      causedBy: z.optional(z.array(code)),
      lastLines: z.optional(z.array(z.string())),
    }),
  ),
});

/** The findings that a simulation left in `dir`. The page does without a file that it cannot read. */
export function readEnding(dir: string, lastSlot: number): PageNetwork["ending"] {
  try {
    const { slot, findings } = LastStatus.parse(
      JSON.parse(readLimited(join(dir, "last-status.json"), 8 * MB).toString()),
    );
    return Math.abs(slot - lastSlot) <= MAX_SLOTS_APART ? { findings } : undefined;
  } catch {
    return undefined;
  }
}

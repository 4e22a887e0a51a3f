import { relative } from "node:path";
import type { Context } from "../../context.ts";
import { waitForExitReason } from "../../state/observation.ts";
import type { ServiceRecord } from "../../state/record-types.ts";
import { exitMessage, LAST_LINES } from "../shared/exit-message.ts";
import { lastLogLines } from "./logs/reader.ts";

/** The end of a local service, with the last lines that this start of it wrote. */
export async function describeExit(
  { layout, cwd, isFolderTemporary }: Context,
  service: ServiceRecord,
  exitReason: string,
): Promise<string> {
  await waitForExitReason(layout, service);
  const { name, spec, logOffsets: offsets } = service;
  const lines = lastLogLines(spec.dataDir, offsets, LAST_LINES);
  const folder = relative(cwd, spec.dataDir).startsWith("..") ? spec.dataDir : relative(cwd, spec.dataDir);
  return exitMessage(name, exitReason, lines, isFolderTemporary ? undefined : folder);
}

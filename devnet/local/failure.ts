import { relative } from "node:path";
import type { Context } from "../context.ts";
import type { ServiceRecord } from "../record.ts";
import { readLogs } from "./log-reader.ts";
import { waitForLastWords } from "./observation.ts";

const LINES_SHOWN = 8;

/** The end of a local service, with the last lines that this start of it wrote. */
export async function describeExit(
  { layout, cwd }: Context,
  service: ServiceRecord,
  exitReason: string,
): Promise<string> {
  await waitForLastWords(layout, service);
  const { name, spec, logOffsets: offsets } = service;
  const lines: string[] = [];
  await readLogs([{ name, dir: spec.dataDir, offsets }], { tail: LINES_SHOWN }, ({ text }) =>
    lines.push(`  │ ${text}`),
  );
  const folder = relative(cwd, spec.dataDir).startsWith("..") ? spec.dataDir : relative(cwd, spec.dataDir);
  const output =
    lines.length > 0 ? [`Its last lines (all are in ${folder}):`, ...lines].join("\n") : "It wrote nothing.";
  return `${name} ended: ${exitReason}. ${output}`;
}

import { availableParallelism } from "node:os";
import { type Explanation, SpinNodeError } from "../../../base/errors.ts";
import { leaves } from "../kernels/kernel.ts";
import { ROLES } from "../key.ts";
import { isBuiltIn, KIND_NAMES } from "../schemes/schemes.ts";
import type { SetWriter } from "../store/set-writer.ts";
import { makingLine, type Progress } from "./progress.ts";
import { planKey } from "./randomness.ts";
import type { KeyRequest } from "./request.ts";
import { type Batch, type KeyTool, withToolBatch } from "./tool-batch.ts";

// An interrupted run of a tool is lost, so one run gets only as many validators as take about this long.
const TOOL_RUN_MS = 10_000;
// Both tools take about this many times as long as the built-in kernel.
const TOOL_TIME_RATIO = 4;
const SAMPLE_SLOTS = 16;
const USE_BUILT_IN = "Use --generator builtin.";

export async function makeWithTool(
  request: KeyRequest,
  set: SetWriter,
  keyTool: KeyTool,
  progress: Progress,
): Promise<void> {
  const missing = set.missing();
  const indices = [...new Set(missing.map((id) => id.index))];
  const start = performance.now();
  let [done, count] = [0, 1];
  let msPerValidator: number | undefined;
  // The tools print nothing while they hash, so the bar moves by the clock.
  const ticker = setInterval(() => {
    const elapsed = performance.now() - start;
    msPerValidator ??= guessMsPerValidator(request);
    const validators = Math.min(elapsed / msPerValidator, done + 0.95 * count);
    progress(makingLine(request, (missing.length * validators) / indices.length, missing.length, elapsed));
  }, 1000);
  try {
    while (done < indices.length) {
      request.signal?.throwIfAborted();
      await withToolBatch({ ...request, ...keyTool, dir: set.dir, count }, (batch) => {
        const problem = batchMismatch(request, set, batch) ?? addBatch(set, batch, indices.slice(done, done + count));
        if (problem)
          throw new SpinNodeError("keys-mismatch", { ...problem, reason: `${keyTool.tool.name} ${problem.reason}` });
      });
      done += count;
      msPerValidator = (performance.now() - start) / done;
      count = Math.min(indices.length - done, Math.ceil(TOOL_RUN_MS / msPerValidator));
    }
  } finally {
    clearInterval(ticker);
  }
}

/** Until the tool has finished a validator, its time is estimated from the kernel's speed on this machine. */
function guessMsPerValidator(request: KeyRequest): number {
  const { tree, height } = planKey(request, { index: 0, role: "proposer" });
  const times = Array.from({ length: 20 }, () => {
    const start = performance.now();
    leaves(tree, 0, SAMPLE_SLOTS);
    return performance.now() - start;
  });
  const slots = ROLES.dual.length * 2 ** height;
  return (TOOL_TIME_RATIO * Math.min(...times) * slots) / SAMPLE_SLOTS / availableParallelism();
}

/** Gives the batch's keys to the validators that lack them. Returns what went wrong, if anything did. */
function addBatch(set: SetWriter, batch: Batch, indices: readonly number[]): Explanation | undefined {
  for (const [position, index] of indices.entries()) {
    for (const role of ROLES[batch.form].filter((role) => !set.has({ index, role }))) {
      if (!set.add({ index, role }, batch.pair(position, role), batch))
        return { reason: "made the same key twice.", fix: USE_BUILT_IN };
    }
  }
  return undefined;
}

function batchMismatch(
  { scheme, form, activeEpoch }: KeyRequest,
  { format, dir }: SetWriter,
  batch: Batch,
): Explanation | undefined {
  const makes = `makes ${batch.form} keys of ${KIND_NAMES[batch.kind]}`;
  if (isBuiltIn(batch.kind) && batch.kind !== scheme) {
    return {
      reason: `${makes}, but the network uses ${KIND_NAMES[scheme]}.`,
      fix: `If its clients match that tool, set \`keyScheme: ${batch.kind}\` under \`config:\`; else use --generator builtin.`,
    };
  }
  if (form && form !== batch.form) return { reason: `${makes}.`, fix: `Use --generator builtin for ${form} keys.` };
  if (batch.endSlot < 2 ** activeEpoch)
    return { reason: `made keys for only ${batch.endSlot} slots.`, fix: USE_BUILT_IN };
  if (!format) return undefined;
  const isLabelled = format.kind === "unknown" && format.label.fields.key_scheme !== "unknown";
  const hasOtherLabel = isLabelled && JSON.stringify(format.label.fields) !== JSON.stringify(batch.label.fields);
  if (format.kind === batch.kind && format.form === batch.form && !hasOtherLabel) return undefined;
  return {
    reason: `${makes}, unlike those in ${dir}.`,
    fix: "Use the generator that made them, or replace them with --forceKeyGen.",
  };
}

import { availableParallelism } from "node:os";
import { SpinNodeError } from "../../../base/errors.ts";
import { leaves } from "../kernels/kernel.ts";
import { ROLES } from "../key.ts";
import { isBuiltIn, KIND_NAMES } from "../schemes/schemes.ts";
import type { GrowingSet } from "../store/growing-set.ts";
import { type Progress, progressLine } from "./progress.ts";
import { planKey } from "./randomness.ts";
import type { KeyRequest } from "./request.ts";
import { type Batch, type KeyTool, withToolBatch } from "./tool-batch.ts";

// A tool's run is lost when interrupted, so it gets several validators only while they take about this long.
const TOOL_RUN_MS = 10_000;
// Roughly how many times the kernel's time both tools take.
const TOOL_SLOWNESS = 4;
const SAMPLE_SLOTS = 16;

export async function makeWithTool(
  request: KeyRequest,
  set: GrowingSet,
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
    progress(progressLine((missing.length * validators) / indices.length, missing.length, elapsed));
  }, 1000);
  try {
    while (done < indices.length) {
      request.signal?.throwIfAborted();
      await withToolBatch({ ...request, ...keyTool, dir: set.dir, count }, (batch) => {
        const cause = misfit(request, set, batch) ?? adopt(set, batch, indices.slice(done, done + count));
        if (cause) throw new SpinNodeError("keys-mismatch", `${keyTool.tool.name} ${cause}`);
      });
      done += count;
      msPerValidator = (performance.now() - start) / done;
      count = Math.min(indices.length - done, Math.ceil(TOOL_RUN_MS / msPerValidator));
    }
  } finally {
    clearInterval(ticker);
  }
}

/** Until the tool has finished a validator, this machine's speed is judged by the kernel's. */
function guessMsPerValidator(request: KeyRequest): number {
  const { tree, height } = planKey(request, { index: 0, role: "proposer" });
  const times = Array.from({ length: 20 }, () => {
    const start = performance.now();
    leaves(tree, 0, SAMPLE_SLOTS);
    return performance.now() - start;
  });
  const slots = ROLES.dual.length * 2 ** height;
  return (TOOL_SLOWNESS * Math.min(...times) * slots) / SAMPLE_SLOTS / availableParallelism();
}

/** Gives the batch's keys to the validators that lack them. Returns what went wrong, if anything did. */
function adopt(set: GrowingSet, batch: Batch, indices: readonly number[]): string | undefined {
  for (const [position, index] of indices.entries()) {
    for (const role of ROLES[batch.form].filter((role) => !set.has({ index, role }))) {
      if (!set.add({ index, role }, batch.pair(position, role), batch))
        return "made the same key twice. Use --generator builtin.";
    }
  }
  return undefined;
}

function misfit(
  { scheme, form, activeEpoch }: KeyRequest,
  { nature, dir }: GrowingSet,
  batch: Batch,
): string | undefined {
  const makes = `makes ${batch.form} keys of ${KIND_NAMES[batch.kind]}`;
  if (isBuiltIn(batch.kind) && batch.kind !== scheme) {
    return `${makes}, but the network uses ${KIND_NAMES[scheme]}. If its clients match that tool, set \`keyScheme: ${batch.kind}\` under \`config:\`; else use --generator builtin.`;
  }
  if (form && form !== batch.form) return `${makes}. Use --generator builtin for ${form} keys.`;
  if (batch.endSlot < 2 ** activeEpoch) return `made keys for only ${batch.endSlot} slots. Use --generator builtin.`;
  if (!nature) return undefined;
  const isLabelled = nature.kind === "unknown" && nature.label.fields.key_scheme !== "unknown";
  const hasOtherLabel = isLabelled && JSON.stringify(nature.label.fields) !== JSON.stringify(batch.label.fields);
  if (nature.kind === batch.kind && nature.form === batch.form && !hasOtherLabel) return undefined;
  return `${makes}, unlike those in ${dir}. Use the generator that made them, or replace them with --forceKeyGen.`;
}

import { SpinNodeError } from "../../config/errors.ts";
import { plural } from "../../config/wording.ts";
import type { ExistingKeys } from "./existing.ts";
import { secretFileOf } from "./folder.ts";
import { GrowingSet } from "./growing-set.ts";
import { type KeyId, nameOf, ROLES } from "./key.ts";
import { progressLine, roughDuration } from "./progress.ts";
import { planKey } from "./randomness.ts";
import type { KeyRequest } from "./request.ts";
import { isBuiltIn, KIND_NAMES, SCHEMES } from "./schemes.ts";
import { type Batch, type KeyTool, withToolBatch } from "./tool-keys.ts";

type Progress = (detail: string) => void;

// A tool's run is lost when interrupted, so it gets several validators only while they take about this long.
const TOOL_RUN_MS = 10_000;

/** Adds the missing keys to a folder, from the cache or new, and gives the number of new ones. */
export async function fillFolder(request: KeyRequest, found: ExistingKeys): Promise<number> {
  const { reporter, seed } = request;
  const set = new GrowingSet(request, found);
  const lost = found.missing.filter((id) => found.folder.listed.has(nameOf(id)));
  if (lost[0]) {
    const others = lost.length > 1 ? ` and ${plural(lost.length - 1, "more key")}` : "";
    reporter.warn(
      `The manifest lists ${secretFileOf(lost[0])}${others}, which ${found.folder.dir} lacks. Public keys may change.`,
    );
    set.writeManifest();
  }
  const cached = set.fillFromCache();
  if (cached > 0) reporter.info(`Took ${plural(cached, "key")} from the cache in ${request.cacheDir}`);
  try {
    if (set.missing().length > 0) {
      const tool = seed ? undefined : await request.keyTool?.();
      if (!tool) refuseForeignSet(set);
      const maker = tool ? tool.tool.name : `the built-in generator${seed ? ", from the seed" : ""}`;
      const run = (progress: Progress): Promise<void> =>
        tool ? makeWithTool(request, set, tool, progress) : makeBuiltIn(request, set, progress);
      await reporter.track([
        { title: `Making ${plural(set.missing().length, `${request.scheme} key`)} with ${maker}`, run },
      ]);
    }
  } catch (error) {
    // Only a manifest can say what scheme a tool's finished keys are of.
    if (set.made > 0 && set.nature?.kind === "unknown") set.writeManifest();
    throw error;
  }
  set.writeManifest();
  return set.made;
}

function refuseForeignSet({ dir, nature }: GrowingSet): void {
  if (!nature || isBuiltIn(nature.kind)) return;
  throw new SpinNodeError(
    "keys-mismatch",
    `Keys are missing in ${dir}, and the built-in generator cannot add to a set of ${KIND_NAMES[nature.kind]}. ` +
      "Use --generator docker with the image that made the set (HASH_SIG_CLI_IMAGE), or replace it with --forceKeyGen.",
  );
}

async function makeBuiltIn(request: KeyRequest, set: GrowingSet, progress: Progress): Promise<void> {
  const { hashKeys } = await import("./hash-keys.ts");
  const ids = set.missing();
  const start = performance.now();
  await hashKeys({
    plans: ids.map((id) => planKey(request, id)),
    jobHeight: SCHEMES[request.scheme].jobHeight,
    jobs: request.jobs,
    signal: request.signal,
    onProgress: (done) => progress(progressLine(done, ids.length, performance.now() - start)),
    onKey: (position, pair) => set.add(ids[position] as KeyId, pair, set.builtInNature),
  });
}

async function makeWithTool(request: KeyRequest, set: GrowingSet, keyTool: KeyTool, progress: Progress): Promise<void> {
  const indices = [...new Set(set.missing().map((id) => id.index))];
  const start = performance.now();
  let [done, msPerValidator] = [0, 0];
  // The tools print nothing while they hash, so the estimate comes from the validators that they have finished.
  const ticker = setInterval(() => {
    const elapsed = performance.now() - start;
    const [made, total] = [set.made, set.made + set.missing().length];
    if (done === 0) progress(`${roughDuration(elapsed / 1000)} so far; an estimate follows the first validator`);
    else progress(progressLine(Math.min(total * 0.99, (made * elapsed) / (done * msPerValidator)), total, elapsed));
  }, 1000);
  try {
    while (done < indices.length) {
      request.signal?.throwIfAborted();
      const next = indices.slice(done, done + (done === 0 ? 1 : Math.ceil(TOOL_RUN_MS / msPerValidator)));
      await withToolBatch({ ...request, ...keyTool, dir: set.dir, count: next.length }, (batch) => {
        const refuse = (cause: string): never => {
          throw new SpinNodeError("keys-mismatch", `${keyTool.tool.name} ${cause}`);
        };
        const cause = misfit(request, set, batch);
        if (cause) refuse(cause);
        for (const [position, index] of next.entries()) {
          for (const role of ROLES[batch.form].filter((role) => !set.has({ index, role }))) {
            if (!set.add({ index, role }, batch.pair(position, role), batch))
              refuse("made the same key twice. Use --generator builtin.");
          }
        }
      });
      done += next.length;
      msPerValidator = (performance.now() - start) / done;
    }
  } finally {
    clearInterval(ticker);
  }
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

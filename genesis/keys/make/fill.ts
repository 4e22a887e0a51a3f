import { SpinNodeError } from "../../../base/errors.ts";
import { plural } from "../../../base/wording.ts";
import type { ExistingKeys } from "../check/existing.ts";
import { type KeyId, nameOf } from "../key.ts";
import { isBuiltIn, KIND_NAMES, SCHEMES } from "../schemes/schemes.ts";
import { secretFileOf } from "../store/folder.ts";
import { SetWriter } from "../store/set-writer.ts";
import { makingLine, type Progress } from "./progress.ts";
import { planKey } from "./randomness.ts";
import type { KeyRequest } from "./request.ts";
import { makeWithTool } from "./tool-keys.ts";

/** Adds the missing keys to a folder, from the cache or new, and gives the number of new ones. */
export async function fillFolder(request: KeyRequest, found: ExistingKeys): Promise<number> {
  const { reporter, seed, keyLife } = request;
  const set = new SetWriter(request, found);
  const lost = found.missing.filter((id) => found.folder.listed.has(nameOf(id)));
  if (lost[0]) {
    const others = lost.length > 1 ? ` and ${plural(lost.length - 1, "more key")}` : "";
    reporter.warn(
      `The manifest lists ${secretFileOf(lost[0])}${others}, missing from ${found.folder.dir}. Public keys may change.`,
    );
    set.writeManifest();
  }
  const cached = set.fillFromCache();
  if (cached > 0) reporter.info(`Took ${plural(cached, "key")} from the cache in ${request.cacheDir}`);
  try {
    if (set.missing().length > 0) {
      const tool = seed || keyLife ? undefined : await request.keyTool?.();
      if (!tool) refuseUnknownScheme(set);
      noteMinimumSize(request);
      const maker = tool ? tool.tool.name : `the built-in generator${seed ? ", from the seed" : ""}`;
      const run = (progress: Progress): Promise<void> =>
        tool ? makeWithTool(request, set, tool, progress) : makeBuiltIn(request, set, progress);
      await reporter.track([
        {
          title: `Making ${plural(set.missing().length, `${request.scheme} key`)}${keyLife ? ` for ${keyLife}` : ""} with ${maker}`,
          run,
        },
      ]);
    }
  } catch (error) {
    // The keys that a tool has finished need a manifest: nothing else names their scheme.
    if (set.made > 0 && set.format?.kind === "unknown") set.writeManifest();
    throw error;
  }
  set.writeManifest();
  return set.made;
}

function noteMinimumSize({ scheme, activeEpoch, keyLife, reporter }: KeyRequest): void {
  const height = SCHEMES[scheme].heightFor(activeEpoch);
  if (keyLife || height === activeEpoch) return;
  reporter.info(
    `A ${scheme} key has at least 2^${height} slots, so activeEpoch ${activeEpoch} saves no time. ` +
      "`--key-life 2h` makes short keys in seconds.",
  );
}

function refuseUnknownScheme({ dir, format }: SetWriter): void {
  if (!format || isBuiltIn(format.kind)) return;
  throw new SpinNodeError("keys-mismatch", {
    reason: `Keys are missing in ${dir}, and the built-in generator cannot add to a set of ${KIND_NAMES[format.kind]}.`,
    fix: "Use --generator docker with the image that made the set (HASH_SIG_CLI_IMAGE), or replace it with --forceKeyGen.",
  });
}

async function makeBuiltIn(request: KeyRequest, set: SetWriter, progress: Progress): Promise<void> {
  const { hashKeys } = await import("./hash-keys.ts");
  const ids = set.missing();
  const start = performance.now();
  await hashKeys({
    plans: ids.map((id) => planKey(request, id)),
    jobHeight: SCHEMES[request.scheme].jobHeight,
    jobs: request.jobs,
    signal: request.signal,
    onProgress: (done) => progress(makingLine(request, done, ids.length, performance.now() - start)),
    onKey: (position, pair) => set.add(ids[position] as KeyId, pair, set.builtInFormat),
  });
}

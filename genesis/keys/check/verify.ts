import { existsSync } from "node:fs";
import { join } from "node:path";
import { MANIFEST_FILE } from "../../files/public-keys.ts";
import { type Depth, type KeyId, nameOf } from "../key.ts";
import { type PoolOptions, runSteps, type Step } from "../make/pool.ts";
import type { FileFacts } from "../schemes/inspect-file.ts";
import { filesOf, type KeyFolder, publicFileFor } from "../store/folder.ts";
import { ANNOTATED, annotatedFaults, type GenesisKeys } from "./annotated.ts";
import { missingFaults, strangerFaults } from "./check.ts";
import { type FoundKey, foundKey, judgeSet, type Survey } from "./find-keys.ts";
import type { KeyFault } from "./problems.ts";

export interface Verification extends PoolOptions {
  readonly folder: KeyFolder;
  /** The keys that must be in the folder. */
  readonly ids: readonly KeyId[];
  readonly genesis?: GenesisKeys;
  onProgress?(done: number, total: number): void;
}

export interface Verdict extends Survey {
  /** The files, besides the keys' own, that they were compared with. */
  readonly comparedWith: readonly string[];
}

/** Rehashes every stored node and sampled leaves of each key, and compares it with every file that names it. */
export async function verifyKeys(request: Verification): Promise<Verdict> {
  const { folder, ids, genesis } = request;
  const survey = judgeSet(folder, ids, await inspectAll(request));
  const hasAnnotated = genesis !== undefined && existsSync(join(genesis.dir, ANNOTATED));
  const faults = [
    ...survey.faults,
    ...missingFaults(folder, survey),
    ...survey.keys.flatMap((key) => omissions(request, key)),
    ...(genesis ? strangerFaults(folder, survey, genesis.keys) : []),
    ...(hasAnnotated ? await annotatedFaults(folder, ids, genesis) : []),
  ];
  const comparedWith = [folder.manifest && MANIFEST_FILE, genesis && "config.yaml", hasAnnotated && ANNOTATED];
  return {
    ...survey,
    faults: faults.sort((a, b) => a.validator - b.validator),
    comparedWith: comparedWith.filter((name) => typeof name === "string"),
  };
}

async function inspectAll(request: Verification): Promise<FoundKey[]> {
  const { folder, ids, onProgress } = request;
  const files = ids.flatMap((id) => filesOf(folder, id).map((file) => ({ id, file })));
  const keys: FoundKey[] = [];
  let done = 0;
  function* steps(): Generator<Step<{ path: string; depth: Depth }, FileFacts>> {
    for (const [at, { id, file }] of files.entries()) {
      yield {
        job: { path: join(folder.dir, file), depth: "full" },
        use(facts) {
          keys[at] = foundKey(folder, id, file, facts);
          onProgress?.(++done, files.length);
        },
      };
    }
  }
  await runSteps("schemes/inspect-file", files.length, steps(), request);
  return keys;
}

function omissions({ folder, genesis }: Verification, key: FoundKey): KeyFault[] {
  const { dir, names, listed, manifest } = folder;
  // Loose key files need no manifest, but the clients of a genesis do.
  const isListed = listed.has(nameOf(key)) || (!manifest && !genesis);
  const fault = (name: string, message: string): KeyFault => ({ validator: key.index, file: join(dir, name), message });
  return [
    ...(names.has(publicFileFor(key.file)) ? [] : [fault(publicFileFor(key.file), "is missing")]),
    ...(isListed ? [] : [fault(key.file, manifest ? "is not in the manifest" : "has no manifest")]),
  ];
}

import { existsSync } from "node:fs";
import { join } from "node:path";
import { MANIFEST_FILE } from "../../files/public-keys.ts";
import { type CheckLevel, type KeyId, nameOf } from "../key.ts";
import { type PoolOptions, runSteps, type Step } from "../make/pool.ts";
import type { KeyFileInfo } from "../schemes/inspect-file.ts";
import { filesOf, type KeyFolder, publicFileFor } from "../store/folder.ts";
import { ANNOTATED, annotatedProblems, type GenesisKeys } from "./annotated.ts";
import { genesisMismatches, missingKeyProblems } from "./check.ts";
import { compareKeys, type FoundKey, foundKey, type InspectedSet, isOverstated } from "./find-keys.ts";
import type { KeyProblem } from "./problems.ts";

export interface VerifyRequest extends PoolOptions {
  readonly folder: KeyFolder;
  /** The keys that must be in the folder. */
  readonly ids: readonly KeyId[];
  readonly genesis?: GenesisKeys;
  onProgress?(done: number, total: number): void;
}

export interface VerifyResult extends InspectedSet {
  /** The files, besides the keys' own, that they were compared with. */
  readonly comparedWith: readonly string[];
}

/** Rehashes every stored node and sampled leaves of each key, and compares it with every file that names it. */
export async function verifyKeys(request: VerifyRequest): Promise<VerifyResult> {
  const { folder, ids, genesis } = request;
  const inspected = compareKeys(folder, ids, await inspectAll(request));
  const hasAnnotated = genesis !== undefined && existsSync(join(genesis.dir, ANNOTATED));
  const problems = [
    ...inspected.problems,
    ...missingKeyProblems(folder, inspected),
    ...inspected.keys.flatMap((key) => missingFilesAndEntries(request, key)),
    ...overstatedLives(request, inspected),
    ...(genesis ? genesisMismatches(folder, inspected, genesis.keys) : []),
    ...(hasAnnotated ? await annotatedProblems(folder, ids, genesis) : []),
  ];
  const comparedWith = [folder.manifest && MANIFEST_FILE, genesis && "config.yaml", hasAnnotated && ANNOTATED];
  return {
    ...inspected,
    problems: problems.sort((a, b) => a.validator - b.validator),
    comparedWith: comparedWith.filter((name) => typeof name === "string"),
  };
}

async function inspectAll(request: VerifyRequest): Promise<FoundKey[]> {
  const { folder, ids, onProgress } = request;
  const files = ids.flatMap((id) => filesOf(folder, id).map((file) => ({ id, file })));
  const keys: FoundKey[] = [];
  let done = 0;
  function* steps(): Generator<Step<{ path: string; check: CheckLevel }, KeyFileInfo>> {
    for (const [at, { id, file }] of files.entries()) {
      yield {
        job: { path: join(folder.dir, file), check: "full" },
        use(info) {
          keys[at] = foundKey(folder, id, file, info);
          onProgress?.(++done, files.length);
        },
      };
    }
  }
  await runSteps("schemes/inspect-file", files.length, steps(), request);
  return keys;
}

function overstatedLives({ folder, genesis }: VerifyRequest, { keys }: InspectedSet): KeyProblem[] {
  const claims = [
    [MANIFEST_FILE, folder.manifest?.activeEpoch],
    ["config.yaml", genesis?.activeEpoch],
  ] as const;
  return keys.flatMap((key) => {
    const [name, activeEpoch = 0] = claims.find(([, claim]) => isOverstated(key, claim)) ?? [];
    const message = `is a short key for ${key.endSlot} slots, but ${name} says ${2 ** activeEpoch}`;
    return name ? [{ validator: key.index, file: join(folder.dir, key.file), message }] : [];
  });
}

function missingFilesAndEntries({ folder, genesis }: VerifyRequest, key: FoundKey): KeyProblem[] {
  const { dir, names, listed, manifest } = folder;
  // A folder of key files alone needs no manifest. With a genesis it does, since clients read it.
  const isListed = listed.has(nameOf(key)) || (!manifest && !genesis);
  const problem = (name: string, message: string): KeyProblem => ({
    validator: key.index,
    file: join(dir, name),
    message,
  });
  return [
    ...(names.has(publicFileFor(key.file)) ? [] : [problem(publicFileFor(key.file), "is missing")]),
    ...(isListed ? [] : [problem(key.file, manifest ? "is not in the manifest" : "has no manifest")]),
  ];
}

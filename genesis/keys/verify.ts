import { existsSync } from "node:fs";
import { join } from "node:path";
import { isMapping, readGenesisYaml } from "../genesis-file.ts";
import { MANIFEST_FILE } from "../public-keys.ts";
import { missingFaults, strangerFaults } from "./check.ts";
import type { KeyFault } from "./faults.ts";
import { type KeyFolder, locateKey, publicFileFor } from "./folder.ts";
import type { FileFacts } from "./inspect-file.ts";
import { type Depth, type KeyId, nameOf } from "./key.ts";
import type { PublicKey } from "./manifest.ts";
import { type PoolOptions, runSteps, type Step } from "./pool.ts";
import { type FoundKey, foundKey, judgeSet, type Survey } from "./survey.ts";

const ANNOTATED = "annotated_validators.yaml";

export interface Verification extends PoolOptions {
  readonly folder: KeyFolder;
  /** The keys that must be in the folder. */
  readonly ids: readonly KeyId[];
  /** Where there is a genesis: its folder, and the keys that its `config.yaml` lists. */
  readonly genesis?: { readonly dir: string; readonly keys: readonly PublicKey[] };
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
    ...(hasAnnotated ? await annotatedFaults(request, genesis) : []),
  ];
  const comparedWith = [folder.manifest && MANIFEST_FILE, genesis && "config.yaml", hasAnnotated && ANNOTATED];
  return {
    ...survey,
    faults: faults.sort((a, b) => a.validator - b.validator),
    comparedWith: comparedWith.filter((name) => typeof name === "string"),
  };
}

/** An older folder has each key as SSZ and as JSON, and a client may read either. */
function filesOf(folder: KeyFolder, id: KeyId): string[] {
  const names = new Set([locateKey(folder, id), folder.listed.get(nameOf(id))?.secretFile]);
  return [...names].filter((name): name is string => name !== undefined && folder.names.has(name));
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
  await runSteps("inspect-file", files.length, steps(), request);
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

/** Clients take their secret keys from this file, so a wrong entry makes one sign with another validator's key. */
async function annotatedFaults(
  { folder, ids }: Verification,
  genesis: NonNullable<Verification["genesis"]>,
): Promise<KeyFault[]> {
  const annotated = await readGenesisYaml(genesis.dir, ANNOTATED);
  if (!isMapping(annotated.value)) throw annotated.fault([], "it does not map node names to keys");
  const file = join(genesis.dir, ANNOTATED);
  const indices = new Set(ids.map((id) => id.index));
  const unassigned = new Map(genesis.keys.map((key) => [`${key.index} ${key.publicKey}`, key]));
  const inChain = new Set(genesis.keys.map((key) => key.index));
  const inGenesis = new Map(unassigned);
  const faults: KeyFault[] = [];
  for (const [node, entries] of Object.entries(annotated.value)) {
    if (!Array.isArray(entries)) throw annotated.fault([node], `${node} has no list of keys`);
    for (const [at, entry] of entries.entries()) {
      const {
        index,
        pubkey_hex: hex,
        privkey_file: secretFile,
      } = isMapping(entry) ? entry : ({} as Record<string, unknown>);
      if (
        typeof index !== "string" ||
        !/^\d+$/.test(index) ||
        typeof hex !== "string" ||
        typeof secretFile !== "string"
      ) {
        throw annotated.fault([node, at], `a key of ${node} lacks its index, pubkey_hex or privkey_file`);
      }
      const name = `${Number(index)} ${hex.toLowerCase().replace(/^0x/, "")}`;
      const key = inGenesis.get(name);
      const add = (message: string): number => faults.push({ validator: Number(index), file, message });
      if (!key) add(`gives ${node} a public key that config.yaml does not have for this validator`);
      else if (!unassigned.delete(name)) add(`gives ${node} a key that it has already given out`);
      else if (locateKey(folder, key) && !filesOf(folder, key).includes(secretFile)) {
        add(`gives ${node} the file ${secretFile} for the key that is in ${locateKey(folder, key)}`);
      }
    }
  }
  const blamed = new Set(faults.map((fault) => fault.validator));
  for (const { index, role } of unassigned.values()) {
    if (!blamed.has(index)) faults.push({ validator: index, file, message: `gives the ${role} key to no node` });
  }
  return faults.filter(({ validator }) => indices.has(validator) || !inChain.has(validator));
}

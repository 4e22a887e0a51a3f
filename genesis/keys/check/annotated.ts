import { join } from "node:path";
import { GENESIS_NAMES } from "../../../config/file-names.ts";
import { type GenesisYaml, isMapping, readGenesisYaml } from "../../files/genesis-file.ts";
import type { KeyId } from "../key.ts";
import { filesOf, type KeyFolder, locateKey } from "../store/folder.ts";
import type { PublicKey } from "../store/manifest.ts";
import type { KeyProblem } from "./problems.ts";

export const ANNOTATED = GENESIS_NAMES.annotatedValidators;

/** A genesis folder, and the keys that its `config.yaml` lists. */
export interface GenesisKeys {
  readonly dir: string;
  readonly keys: readonly PublicKey[];
  readonly activeEpoch?: number;
}

interface Entry {
  readonly node: string;
  readonly index: number;
  readonly publicKey: string;
  readonly secretFile: string;
}

/** Clients take their secret keys from this file, so a wrong entry makes one sign with another validator's key. */
export async function annotatedProblems(
  folder: KeyFolder,
  ids: readonly KeyId[],
  genesis: GenesisKeys,
): Promise<KeyProblem[]> {
  const file = join(genesis.dir, ANNOTATED);
  const inGenesis = new Map(genesis.keys.map((key) => [`${key.index} ${key.publicKey}`, key]));
  const unassigned = new Set(genesis.keys);
  const problems: KeyProblem[] = [];
  for (const { node, index, publicKey, secretFile } of entriesOf(await readGenesisYaml(genesis.dir, ANNOTATED))) {
    const key = inGenesis.get(`${index} ${publicKey}`);
    const add = (message: string): number => problems.push({ validator: index, file, message });
    if (!key) add(`gives ${node} a public key that config.yaml does not have for this validator`);
    else if (!unassigned.delete(key)) add(`gives ${node} a key that another entry already has`);
    else if (locateKey(folder, key) && !filesOf(folder, key).includes(secretFile)) {
      add(`gives ${node} the file ${secretFile} for the key that is in ${locateKey(folder, key)}`);
    }
  }
  const reported = new Set(problems.map((problem) => problem.validator));
  for (const { index, role } of unassigned) {
    if (!reported.has(index)) problems.push({ validator: index, file, message: `gives the ${role} key to no node` });
  }
  const asked = new Set(ids.map((id) => id.index));
  const inChain = new Set(genesis.keys.map((key) => key.index));
  return problems.filter(({ validator }) => asked.has(validator) || !inChain.has(validator));
}

function entriesOf({ value, errorAt }: GenesisYaml): Entry[] {
  if (!isMapping(value)) throw errorAt([], "it does not map node names to keys");
  return Object.entries(value).flatMap(([node, entries]) => {
    if (!Array.isArray(entries)) throw errorAt([node], `${node} has no list of keys`);
    return entries.map((entry: unknown, at) => {
      const { index, pubkey_hex: hex, privkey_file: secretFile } = isMapping(entry) ? entry : {};
      const hasIndex = typeof index === "string" && /^\d+$/.test(index);
      if (!hasIndex || typeof hex !== "string" || typeof secretFile !== "string") {
        throw errorAt([node, at], `a key of ${node} lacks its index, pubkey_hex or privkey_file`);
      }
      return { node, index: Number(index), publicKey: hex.toLowerCase().replace(/^0x/, ""), secretFile };
    });
  });
}

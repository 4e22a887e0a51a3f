import { join } from "node:path";
import { GENESIS_NAMES } from "../../../config/file-names.ts";
import { type GenesisYaml, isMapping, readGenesisYaml } from "../../files/genesis-file.ts";
import type { KeyId } from "../key.ts";
import { filesOf, type KeyFolder, locateKey } from "../store/folder.ts";
import type { PublicKey } from "../store/manifest.ts";
import type { KeyFault } from "./problems.ts";

export const ANNOTATED = GENESIS_NAMES.annotatedValidators;

/** A genesis folder, and the keys that its `config.yaml` lists. */
export interface GenesisKeys {
  readonly dir: string;
  readonly keys: readonly PublicKey[];
}

interface Entry {
  readonly node: string;
  readonly index: number;
  readonly publicKey: string;
  readonly secretFile: string;
}

/** Clients take their secret keys from this file, so a wrong entry makes one sign with another validator's key. */
export async function annotatedFaults(
  folder: KeyFolder,
  ids: readonly KeyId[],
  genesis: GenesisKeys,
): Promise<KeyFault[]> {
  const file = join(genesis.dir, ANNOTATED);
  const inGenesis = new Map(genesis.keys.map((key) => [`${key.index} ${key.publicKey}`, key]));
  const unassigned = new Set(genesis.keys);
  const faults: KeyFault[] = [];
  for (const { node, index, publicKey, secretFile } of entriesOf(await readGenesisYaml(genesis.dir, ANNOTATED))) {
    const key = inGenesis.get(`${index} ${publicKey}`);
    const add = (message: string): number => faults.push({ validator: index, file, message });
    if (!key) add(`gives ${node} a public key that config.yaml does not have for this validator`);
    else if (!unassigned.delete(key)) add(`gives ${node} a key that it has already given out`);
    else if (locateKey(folder, key) && !filesOf(folder, key).includes(secretFile)) {
      add(`gives ${node} the file ${secretFile} for the key that is in ${locateKey(folder, key)}`);
    }
  }
  const blamed = new Set(faults.map((fault) => fault.validator));
  for (const { index, role } of unassigned) {
    if (!blamed.has(index)) faults.push({ validator: index, file, message: `gives the ${role} key to no node` });
  }
  const asked = new Set(ids.map((id) => id.index));
  const inChain = new Set(genesis.keys.map((key) => key.index));
  return faults.filter(({ validator }) => asked.has(validator) || !inChain.has(validator));
}

function entriesOf({ value, fault }: GenesisYaml): Entry[] {
  if (!isMapping(value)) throw fault([], "it does not map node names to keys");
  return Object.entries(value).flatMap(([node, entries]) => {
    if (!Array.isArray(entries)) throw fault([node], `${node} has no list of keys`);
    return entries.map((entry: unknown, at) => {
      const { index, pubkey_hex: hex, privkey_file: secretFile } = isMapping(entry) ? entry : {};
      const hasIndex = typeof index === "string" && /^\d+$/.test(index);
      if (!hasIndex || typeof hex !== "string" || typeof secretFile !== "string") {
        throw fault([node, at], `a key of ${node} lacks its index, pubkey_hex or privkey_file`);
      }
      return { node, index: Number(index), publicKey: hex.toLowerCase().replace(/^0x/, ""), secretFile };
    });
  });
}

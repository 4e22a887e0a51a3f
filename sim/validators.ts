import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { messageOf, SpinNodeError } from "../base/errors.ts";
import { KEYS_FOLDER, keyFileName } from "../config/file-names.ts";
import { isMapping, readGenesisYaml } from "../genesis/files/genesis-file.ts";
import { keysByRole, type ValidatorKeys } from "../genesis/files/public-keys.ts";
import { type KeyBytes, MalformedKey } from "../genesis/keys/key.ts";
import { decode as decodeBlake2s } from "../genesis/keys/schemes/blake2s/file.ts";
import { decodeHead as decodePoseidonHead } from "../genesis/keys/schemes/poseidon/file.ts";
import { withSecretKey } from "../genesis/keys/store/folder.ts";

const FIX = "Restore the keys of this genesis, or make a new one with --generateGenesis.";

/** A secret key of either known format holds a parameter that is also the end of its public key. Else "". */
function parameterIn(file: KeyBytes): string {
  if (file.size === 0) throw new Error("the file is empty");
  try {
    return (decodePoseidonHead(file) ?? decodeBlake2s(file.read(0, file.size))).parameter.toString("hex");
  } catch (error) {
    if (error instanceof MalformedKey) return "";
    throw error;
  }
}

function readParameter(file: string): string {
  try {
    return withSecretKey(file, parameterIn);
  } catch (error) {
    throw new SpinNodeError("keys-mismatch", {
      reason: `cannot read the secret key ${file}: ${messageOf(error)}.`,
      fix: FIX,
    });
  }
}

function checkKeyFiles(keysDir: string, index: number, keys: ValidatorKeys): void {
  const mismatch = (file: string): SpinNodeError =>
    new SpinNodeError("keys-mismatch", {
      reason: `${file} is not the key that config.yaml lists for validator ${index}.`,
      fix: FIX,
    });
  for (const [role, expected] of keysByRole(keys)) {
    const secretFile = join(keysDir, keyFileName(index, role, "sk"));
    if (!expected.endsWith(readParameter(secretFile))) throw mismatch(secretFile);
    const publicFile = join(keysDir, keyFileName(index, role, "pk"));
    if (existsSync(publicFile) && readFileSync(publicFile, "hex") !== expected) throw mismatch(publicFile);
  }
}

/** The indices of a node's validators, after checking its keys against config.yaml. */
export async function ownValidators(dir: string, name: string, registry: readonly ValidatorKeys[]): Promise<number[]> {
  const file = await readGenesisYaml(dir, "annotated_validators.yaml");
  if (!isMapping(file.value)) throw file.errorAt([], "it is not a list of validators by node");
  const entries = Object.hasOwn(file.value, name) ? file.value[name] : [];
  if (!Array.isArray(entries)) throw file.errorAt([name], `${name} has no list of validators`);
  const indices = entries.map((entry: unknown, position) => {
    const { index, pubkey_hex: listed } = isMapping(entry) ? entry : {};
    const keys = /^\d+$/.test(String(index)) ? registry[Number(index)] : undefined;
    if (!keys) throw file.errorAt([name, position], `config.yaml has no validator ${index}`);
    if (!keysByRole(keys).some(([, key]) => key === String(listed).replace(/^0x/, "").toLowerCase())) {
      throw file.errorAt([name, position], `this is not a key that config.yaml lists for validator ${index}`);
    }
    checkKeyFiles(join(dir, KEYS_FOLDER), Number(index), keys);
    return Number(index);
  });
  return [...new Set(indices)];
}

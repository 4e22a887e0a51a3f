// The files of a key folder. Names that begin with a dot are work in progress.

import { closeSync, constants, existsSync, fstatSync, openSync, readdirSync, readSync } from "node:fs";
import { join } from "node:path";
import { replaceFile } from "../../../base/atomic-file.ts";
import { SpinNodeError } from "../../../base/errors.ts";
import { MB, readLimited } from "../../../base/files/read-limited.ts";
import { suggestCommand } from "../../../base/suggest-command.ts";
import { type KeyForm, type KeyRole, keyFileName } from "../../../config/file-names.ts";
import { MANIFEST_FILE } from "../../files/public-keys.ts";
import { bytesOf, type KeyBytes, type KeyId, type KeyPair, nameOf } from "../key.ts";
import { publicKeyFromJson, secretKeyFromJson } from "../schemes/poseidon/json.ts";
import { type ListedKey, type Manifest, parseManifest } from "./manifest.ts";

export interface KeyFolder {
  readonly dir: string;
  readonly names: ReadonlySet<string>;
  readonly manifest?: Manifest;
  /** The manifest's keys, by `nameOf`. */
  readonly listed: ReadonlyMap<string, ListedKey>;
  /** The secret keys that are here under their usual names. */
  readonly ids: readonly KeyId[];
  /** Undefined in an empty folder. */
  readonly form?: KeyForm;
}

const SECRET_FILE = /^validator_(0|[1-9]\d{0,8})_(?:(attester|proposer)_key_)?sk\.ssz$/;

export function namesIn(dir: string): string[] {
  return existsSync(dir) ? readdirSync(dir) : [];
}

export async function openFolder(dir: string): Promise<KeyFolder> {
  const names = new Set(namesIn(dir));
  const file = join(dir, MANIFEST_FILE);
  const refuse = (line: number, cause: string): never => {
    const fix = `Correct it, or delete it and run ${suggestCommand("keys", "generate")}, which writes it again from the key files.`;
    throw new SpinNodeError("keys-damaged", { reason: `${file}:${line}: ${cause}.`, fix });
  };
  const manifest = names.has(MANIFEST_FILE) ? await parseManifest(readLimited(file).toString(), refuse) : undefined;
  const found = [...names].flatMap((name) => {
    const [, index, role = "single"] = SECRET_FILE.exec(name) ?? [];
    return index ? [{ index: Number(index), role: role as KeyRole }] : [];
  });
  const formOfFiles = found.some((id) => id.role !== "single") ? "dual" : found[0] && "single";
  const form = manifest?.form ?? formOfFiles;
  const listed = new Map(manifest?.keys.map((key) => [nameOf(key), key]));
  return {
    dir,
    names,
    manifest,
    listed,
    form,
    ids: found.filter((id) => (id.role === "single") === (form === "single")),
  };
}

export function secretFileOf({ index, role }: KeyId): string {
  return keyFileName(index, role, "sk");
}

/** The name of a key's secret file: the usual one, else the manifest's. Undefined when the folder has neither. */
export function locateKey({ names, listed }: KeyFolder, id: KeyId): string | undefined {
  return [secretFileOf(id), listed.get(nameOf(id))?.secretFile].find((name) => name && names.has(name));
}

/** An older folder has each key as SSZ and as JSON, and a client may read either. */
export function filesOf(folder: KeyFolder, id: KeyId): string[] {
  const names = new Set([locateKey(folder, id), folder.listed.get(nameOf(id))?.secretFile]);
  return [...names].filter((name): name is string => name !== undefined && folder.names.has(name));
}

export function publicFileFor(secretFile: string): string {
  return secretFile.replace(/(_sk)?(\.\w+)?$/, "_pk$2");
}

const MAX_SECRET_KEY_BYTES = 500 * MB;

/** Gives `use` the key in its binary form, whichever form the file has. */
export function withSecretKey<T>(file: string, use: (bytes: KeyBytes) => T): T {
  if (file.endsWith(".json")) return use(bytesOf(secretKeyFromJson(readLimited(file, MAX_SECRET_KEY_BYTES))));
  const descriptor = openSync(file, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const { size } = fstatSync(descriptor);
    const read = (offset: number, length: number): Buffer => {
      const part = Buffer.allocUnsafe(Math.max(0, Math.min(length, size - offset)));
      return part.subarray(0, readSync(descriptor, part, 0, part.length, offset));
    };
    return use({ size, read });
  } finally {
    closeSync(descriptor);
  }
}

export function readSecretKey(file: string): Buffer {
  const bytes = readLimited(file, MAX_SECRET_KEY_BYTES);
  return file.endsWith(".json") ? secretKeyFromJson(bytes) : bytes;
}

export function readPublicKey(file: string): Buffer {
  return file.endsWith(".json") ? publicKeyFromJson(readLimited(file)) : readLimited(file);
}

/** Flushing takes longer than making a small key, and the check at every start catches a file that a power cut emptied. */
export function isWorthFlushing(content: Buffer | string): boolean {
  return content.length >= 4096;
}

/** A key exists once its secret file does, so that file is written last. */
export function writeKey(dir: string, id: KeyId, { publicKey, secretKey }: KeyPair): void {
  replaceFile(join(dir, keyFileName(id.index, id.role, "pk")), publicKey, { mode: 0o644 });
  replaceFile(join(dir, secretFileOf(id)), secretKey, { flush: isWorthFlushing(secretKey) });
}

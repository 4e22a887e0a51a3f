import { join } from "node:path";
import { SpinNodeError, systemCodeOf } from "../../config/errors.ts";
import { keysByRole, MANIFEST_FILE, type ValidatorKeys } from "../public-keys.ts";
import { type KeyFolder, publicFileFor, readPublicKey, secretFileOf, withSecretKey } from "./folder.ts";
import { type Depth, faultOf, type KeyFacts, type KeyForm, type KeyId, type KeyKind, ROLES } from "./key.ts";
import type { ListedKey, PublicKey } from "./manifest.ts";
import { inspectKey, KIND_NAMES } from "./schemes.ts";

export interface FoundKey extends KeyId, KeyFacts {
  /** The secret file's name. */
  readonly file: string;
  readonly size: number;
  /** Empty only in a key with a fault. */
  readonly publicKey: string;
}

export interface KeyFault {
  readonly validator: number;
  readonly file: string;
  /** Goes after the file's name. */
  readonly message: string;
}

export interface Survey {
  /** What the set is, as its keys show. */
  readonly kind: KeyKind;
  readonly keys: readonly FoundKey[];
  readonly missing: readonly KeyId[];
  readonly faults: readonly KeyFault[];
}

// How many keys of a set the quick check recomputes leaves for. A BLAKE2s key needs a whole subtree for that, but
// one hash already proves its seed.
const QUICK_SAMPLE = { large: 32, small: 2 };
const LARGE_KEY_BYTES = 2 ** 22;

export const nameOf = ({ index, role }: KeyId): string => `${index}-${role}`;

export function idsOf(indices: Iterable<number>, form: KeyForm): KeyId[] {
  return [...indices].flatMap((index) => ROLES[form].map((role) => ({ index, role })));
}

export function publicKeysOf(validators: readonly ValidatorKeys[]): PublicKey[] {
  return validators.flatMap((keys, index) => keysByRole(keys).map(([role, publicKey]) => ({ index, role, publicKey })));
}

/** Checks these keys against themselves, their public files, the manifest and each other. */
export function surveyKeys(folder: KeyFolder, ids: readonly KeyId[], depth: Depth): Survey {
  const listed = new Map(folder.manifest?.keys.map((key) => [nameOf(key), key]));
  const fileOf = (id: KeyId): string | undefined =>
    [secretFileOf(id), listed.get(nameOf(id))?.secretFile].find((name) => name && folder.names.has(name));
  const look = (id: KeyId, how: Depth): FoundKey =>
    examine(folder, id, fileOf(id) as string, how, listed.get(nameOf(id)));

  const keys = ids.filter(fileOf).map((id) => look(id, depth === "full" ? "full" : "shallow"));
  const sample = depth === "quick" ? sampleOf(keys) : [];
  for (const at of sample) keys[at] = look(keys[at] as FoundKey, "quick");
  // Where the whole sample has other leaves than its upper nodes suggest, so have the rest.
  const isForeign = sample.length > 1 && sample.every((at) => keys[at]?.kind === "unknown" && keys[at].endSlot);
  const kind = isForeign ? "unknown" : commonest(keys.map((key) => key.kind).filter((each) => each !== "unknown"));
  return {
    kind: kind ?? "unknown",
    keys,
    missing: ids.filter((id) => !fileOf(id)),
    faults: faultsOfSet(folder, keys, kind ?? "unknown"),
  };
}

/** Positions spread evenly over the set. */
function sampleOf(keys: readonly FoundKey[]): number[] {
  const count = Math.min(keys.length, (keys[0]?.size ?? 0) > LARGE_KEY_BYTES ? QUICK_SAMPLE.large : QUICK_SAMPLE.small);
  return Array.from({ length: count }, (_, i) => Math.round((i * (keys.length - 1)) / Math.max(1, count - 1)));
}

export function examine(
  folder: KeyFolder,
  { index, role }: KeyId,
  file: string,
  depth: Depth,
  listed?: ListedKey,
): FoundKey {
  let key: FoundKey = { index, role, file, size: 0, kind: "unknown", publicKey: "" };
  const publicFile = publicFileFor(file);
  try {
    key = withSecretKey(join(folder.dir, file), (bytes) => ({ ...key, size: bytes.size, ...inspectKey(bytes, depth) }));
  } catch (error) {
    const isNoFile = ["EISDIR", "ENOENT"].includes(systemCodeOf(error) ?? "");
    return { ...key, fault: isNoFile ? "is not a file" : faultOf(error) };
  }
  const stated = folder.names.has(publicFile) ? statedPublicKey(join(folder.dir, publicFile)) : undefined;
  const publicKey = key.publicKey || stated || listed?.publicKey || "";
  if (key.fault) return key;
  if (!publicKey) return { ...key, fault: `has no public key: ${publicFile} is missing or empty` };
  if (stated !== undefined && stated !== publicKey)
    return { ...key, publicKey, fault: `does not match its public key, ${publicFile}` };
  if (listed && listed.publicKey !== publicKey) {
    return { ...key, publicKey, fault: `does not match the public key in ${MANIFEST_FILE}:${listed.line}` };
  }
  return { ...key, publicKey };
}

function statedPublicKey(file: string): string {
  try {
    return readPublicKey(file).toString("hex");
  } catch (error) {
    return faultOf(error) && "";
  }
}

function commonest<T>(values: readonly T[]): T | undefined {
  const counts = new Map<T, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
}

function faultsOfSet({ dir }: KeyFolder, keys: readonly FoundKey[], kind: KeyKind): KeyFault[] {
  const usualSize = keys.map((key) => key.size).sort((a, b) => a - b)[Math.floor(keys.length / 2)] ?? 0;
  const usualLength = commonest(keys.map((key) => key.publicKey.length));
  const owners = new Map<string, FoundKey>();
  const disagreement = (key: FoundKey): string | undefined => {
    if (kind !== "unknown" && key.kind !== kind) {
      const found = key.kind === "unknown" ? "is damaged, or of another scheme" : `is a key of ${KIND_NAMES[key.kind]}`;
      return `${found}: the rest of the set is ${KIND_NAMES[kind]}`;
    }
    // Some formats vary by a few bytes from key to key.
    if (key.endSlot === undefined && Math.abs(key.size - usualSize) > usualSize / 20) {
      return `has ${key.size} bytes, while the other keys have about ${usualSize}`;
    }
    if (key.publicKey.length !== usualLength) return "has a public key of another length than the rest of the set";
    const owner = owners.get(key.publicKey);
    owners.set(key.publicKey, key);
    return owner && `is the same key as ${owner.file}, and a one-time key must have one user`;
  };
  return keys.flatMap((key) => {
    const isAlien = kind !== "unknown" && key.kind === "unknown" && key.fault?.startsWith("does not match");
    const message = isAlien ? disagreement(key) : (key.fault ?? disagreement(key));
    return message ? [{ validator: key.index, file: join(dir, key.file), message }] : [];
  });
}

const FAULTS_SHOWN = 10;

export function formatFault({ validator, file, message }: KeyFault): string {
  return `validator ${validator}: ${file} ${message}`;
}

export function refuseFaults(faults: readonly KeyFault[], fix: string): void {
  if (faults.length === 0) return;
  const lines = faults.slice(0, FAULTS_SHOWN).map(formatFault);
  if (faults.length > FAULTS_SHOWN) lines.push(`and ${faults.length - FAULTS_SHOWN} more`);
  throw new SpinNodeError("keys-damaged", `The keys fail their check:\n  ${lines.join("\n  ")}\n${fix}`);
}

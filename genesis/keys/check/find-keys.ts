import { join } from "node:path";
import { MANIFEST_FILE } from "../../files/public-keys.ts";
import { type CheckLevel, type KeyId, type KeyKind, nameOf, problemOf } from "../key.ts";
import inspectFile, { type KeyFileInfo } from "../schemes/inspect-file.ts";
import { KIND_NAMES } from "../schemes/schemes.ts";
import { type KeyFolder, locateKey, publicFileFor, readPublicKey } from "../store/folder.ts";
import type { KeyProblem } from "./problems.ts";

export interface FoundKey extends KeyId, KeyFileInfo {
  /** The secret file's name. */
  readonly file: string;
  /** Empty only in a key with a problem. */
  readonly publicKey: string;
  /** Set when its public file or the manifest gives another public key. */
  readonly mismatch?: string;
}

export interface InspectedSet {
  /** The scheme of most of the keys. */
  readonly kind: KeyKind;
  readonly keys: readonly FoundKey[];
  readonly missing: readonly KeyId[];
  readonly problems: readonly KeyProblem[];
}

// The quick check recomputes leaves for this many keys of a set. Few of the small (BLAKE2s) keys are sampled: each
// costs a whole subtree, and its seed is already checked by one hash.
const QUICK_SAMPLE = { large: 24, small: 2 };
const LARGE_KEY_BYTES = 2 ** 22;

/** The quick check of these keys: against themselves, their public files, the manifest and each other. */
export function inspectSet(folder: KeyFolder, ids: readonly KeyId[]): InspectedSet {
  const inspect = (id: KeyId, file: string, check: CheckLevel): FoundKey =>
    foundKey(folder, id, file, inspectFile({ path: join(folder.dir, file), check }));
  const keys = ids.flatMap((id) => {
    const file = locateKey(folder, id);
    return file ? [inspect(id, file, "shallow")] : [];
  });
  const sample = sampleOf(keys).map(([at, key]) => {
    keys[at] = inspect(key, key.file, "quick");
    return { before: key.kind, after: keys[at].kind };
  });
  // If every sampled key has the leaves of another scheme, the other keys have them too.
  const isOtherScheme = sample.length > 0 && sample.every(({ before, after }) => before !== after);
  return compareKeys(folder, ids, isOtherScheme ? keys.map((key) => ({ ...key, kind: "unknown" })) : keys);
}

/** Spread evenly over the set. */
function sampleOf(keys: readonly FoundKey[]): [number, FoundKey][] {
  const most = (keys[0]?.size ?? 0) > LARGE_KEY_BYTES ? QUICK_SAMPLE.large : QUICK_SAMPLE.small;
  const positions = new Set(Array.from({ length: most }, (_, i) => Math.round((i * (keys.length - 1)) / (most - 1))));
  return [...keys.entries()].filter(([at]) => positions.has(at));
}

export function foundKey(folder: KeyFolder, { index, role }: KeyId, file: string, info: KeyFileInfo): FoundKey {
  const listed = folder.listed.get(nameOf({ index, role }));
  const publicFile = publicFileFor(file);
  const stated = folder.names.has(publicFile) ? publicKeyInFile(join(folder.dir, publicFile)) : undefined;
  const key = { ...info, index, role, file, publicKey: info.publicKey || stated || listed?.publicKey || "" };
  if (!key.publicKey) return { ...key, mismatch: `has no public key: ${publicFile} is missing or empty` };
  if ((stated ?? key.publicKey) !== key.publicKey)
    return { ...key, mismatch: `does not match its public key, ${publicFile}` };
  if (!listed || listed.publicKey === key.publicKey) return key;
  return { ...key, mismatch: `does not match the public key in ${MANIFEST_FILE}:${listed.line}` };
}

function publicKeyInFile(file: string): string {
  try {
    return readPublicKey(file).toString("hex");
  } catch (error) {
    problemOf(error);
    return "";
  }
}

/** For a key of unknown layout, only the manifest gives it. */
export function endSlotOf(key: FoundKey, { manifest }: KeyFolder): number | undefined {
  return key.endSlot ?? (manifest?.activeEpoch === undefined ? undefined : 2 ** manifest.activeEpoch);
}

/** Whether a file that gives this `activeEpoch` makes a short key look longer than it is. */
export function isOverstated({ isShort, endSlot = 0 }: FoundKey, activeEpoch = 0): boolean {
  return isShort === true && endSlot < 2 ** activeEpoch;
}

/** The first slot that one of the keys cannot sign. */
export function endSlotOfSet(folder: KeyFolder, { keys }: InspectedSet): number | undefined {
  const slots = keys.flatMap((key) => endSlotOf(key, folder) ?? []);
  return slots.length > 0 ? Math.min(...slots) : undefined;
}

function mostCommon<T>(values: readonly T[]): T | undefined {
  const counts = new Map<T, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
}

/** A set in which no key is recognised is of an unknown scheme. A key that disagrees with its set is damaged. */
export function compareKeys(folder: KeyFolder, ids: readonly KeyId[], keys: readonly FoundKey[]): InspectedSet {
  const kind = mostCommon(keys.map((key) => key.kind).filter((each) => each !== "unknown")) ?? "unknown";
  const usualSize = keys.map((key) => key.size).sort((a, b) => a - b)[Math.floor(keys.length / 2)] ?? 0;
  // Some formats vary by a few bytes from key to key. If all keys but one, and at least five, have one size, the size is fixed.
  const alike = keys.filter((key) => key.size === usualSize).length;
  const sizeTolerance = alike >= Math.max(5, keys.length - 1) ? 0 : usualSize / 20;
  const usualLength = mostCommon(keys.map((key) => key.publicKey.length));
  const owners = new Map<string, FoundKey>();
  const problemIn = (key: FoundKey): string | undefined => {
    if (key.problem) return key.problem;
    if (key.kind !== kind) {
      const found = key.kind === "unknown" ? "is damaged, or of another scheme" : `is a key of ${KIND_NAMES[key.kind]}`;
      return `${found}: the rest of the set is ${KIND_NAMES[kind]}`;
    }
    if (key.mismatch) return key.mismatch;
    if (key.endSlot === undefined && Math.abs(key.size - usualSize) > sizeTolerance) {
      return `has ${key.size} bytes, while the other keys have about ${usualSize}`;
    }
    if (key.publicKey.length !== usualLength) return "has a public key of another length than the rest of the set";
    const owner = owners.get(key.publicKey) ?? key;
    owners.set(key.publicKey, owner);
    return owner.index === key.index && owner.role === key.role ? undefined : `is the same key as ${owner.file}`;
  };
  const problems = keys.flatMap((key) => {
    const message = problemIn(key);
    return message ? [{ validator: key.index, file: join(folder.dir, key.file), message }] : [];
  });
  return { kind, keys, problems, missing: ids.filter((id) => !locateKey(folder, id)) };
}

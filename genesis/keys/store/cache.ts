// A file in the cache is one secret key followed by its SHA-256. It appears whole or not at all, so runs need no lock.
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { unescape as unescapeName } from "node:querystring";
import { replaceFile } from "../../../base/atomic-file.ts";
import { messageOf } from "../../../base/errors.ts";
import type { Reporter } from "../../../base/reporter.ts";
import { bytesOf, type KeyId, type KeyPair, nameOf } from "../key.ts";
import type { KeyParameters } from "../make/randomness.ts";
import { inspectKey, SCHEMES } from "../schemes/schemes.ts";
import { isWorthFlushing, namesIn } from "./folder.ts";

/** Another format gets another folder, so versions never read or overwrite each other's files. */
const FORMAT = "v1";
const CHECKSUM_BYTES = 32;
const SET_NAME = /^(.+?)\.(\d+)(?:\.(.+))?$/;

export interface CacheRequest extends KeyParameters {
  readonly cacheDir: string;
  /** Names the tool that the user asked for, whose keys are kept apart from all others. */
  readonly cacheMaker?: string;
  readonly reporter: Reporter;
}

export interface KeyCache {
  /** Undefined unless the cache has an undamaged key for this validator and role. */
  take(id: KeyId): KeyPair | undefined;
  /** Never fails: keys are usable without a cache. */
  put(id: KeyId, pair: KeyPair): void;
}

const checksum = (bytes: Buffer): Buffer => createHash("sha256").update(bytes).digest();

export function openCache({ cacheDir, cacheMaker, scheme, activeEpoch, reporter }: CacheRequest): KeyCache {
  const height = SCHEMES[scheme].heightFor(activeEpoch);
  const maker = cacheMaker ? [encodeURIComponent(cacheMaker).slice(-200)] : [];
  const setDir = join(cacheDir, FORMAT, [scheme, height, ...maker].join("."));
  let isWritable = true;
  return {
    take(id) {
      const secretKey = readEntry(join(setDir, nameOf(id)));
      const info = secretKey && inspectKey(bytesOf(secretKey), "shallow");
      const fits = info?.kind === scheme && !info.problem && info.firstSlot === 0 && info.endSlot === 2 ** height;
      return fits && secretKey && info.publicKey
        ? { secretKey, publicKey: Buffer.from(info.publicKey, "hex") }
        : undefined;
    },
    put(id, { secretKey }) {
      if (!isWritable) return;
      try {
        mkdirSync(setDir, { recursive: true, mode: 0o700 });
        const entry = Buffer.concat([secretKey, checksum(secretKey)]);
        replaceFile(join(setDir, nameOf(id)), entry, { flush: isWorthFlushing(entry), isShared: true });
      } catch (error) {
        isWritable = false;
        reporter.warn(`The new keys are not cached: ${messageOf(error)}. --no-key-cache turns the cache off.`);
      }
    },
  };
}

function readEntry(file: string): Buffer | undefined {
  try {
    const entry = readFileSync(file);
    const secretKey = entry.subarray(0, -CHECKSUM_BYTES);
    return checksum(secretKey).equals(entry.subarray(-CHECKSUM_BYTES)) ? secretKey : undefined;
  } catch {
    return undefined;
  }
}

export interface CachedSet {
  readonly scheme: string;
  readonly activeEpoch: number;
  readonly maker?: string;
  readonly keys: number;
  readonly bytes: number;
}

export function listCache(cacheDir: string): CachedSet[] {
  return namesIn(join(cacheDir, FORMAT)).flatMap((name) => {
    const [, scheme, height, maker] = SET_NAME.exec(name) ?? [];
    const setDir = join(cacheDir, FORMAT, name);
    if (!scheme || !statSync(setDir, { throwIfNoEntry: false })?.isDirectory()) return [];
    const files = namesIn(setDir);
    const bytes = files.reduce(
      (sum, file) => sum + (statSync(join(setDir, file), { throwIfNoEntry: false })?.size ?? 0),
      0,
    );
    const keys = files.filter((file) => !file.startsWith(".")).length;
    return [{ scheme, activeEpoch: Number(height), maker: maker && unescapeName(maker), keys, bytes }];
  });
}

export function clearCache(cacheDir: string): void {
  rmSync(join(cacheDir, FORMAT), { recursive: true, force: true, maxRetries: 3 });
}

// A file in the cache is one secret key followed by its SHA-256. It appears whole or not at all, so runs need no lock.

import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { unescape as unescapeName } from "node:querystring";
import { replaceFile } from "../../../base/atomic-file.ts";
import { messageOf } from "../../../base/errors.ts";
import type { Reporter } from "../../../base/reporter.ts";
import { DEFAULT_ACTIVE_EPOCH } from "../../../config/choices.ts";
import type { KeyLife } from "../key.ts";
import { bytesOf, type KeyId, type KeyPair, nameOf } from "../key.ts";
import type { KeyParameters } from "../make/randomness.ts";
import { asksForShortKeys } from "../make/randomness.ts";
import { inspectKey, SCHEMES } from "../schemes/schemes.ts";
import { isWorthFlushing, namesIn, secretFileOf, withSecretKey } from "./folder.ts";

/** Another format gets another folder, so versions never read or overwrite each other's files. */
const FULL_KEYS = "v1";
/** Release 0.1.0 would take a short key for a full one. */
const SHORT_KEYS = "short-v1";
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
  take(id: KeyId): (KeyPair & KeyLife) | undefined;
  /** Never fails: keys are usable without a cache. */
  put(id: KeyId, pair: KeyPair): void;
}

const checksum = (bytes: Buffer): Buffer => createHash("sha256").update(bytes).digest();

export function openCache(request: CacheRequest): KeyCache {
  const { cacheDir, cacheMaker, scheme, activeEpoch, reporter } = request;
  const fullHeight = SCHEMES[scheme].heightFor(activeEpoch);
  const height = asksForShortKeys(request) ? activeEpoch : fullHeight;
  const maker = cacheMaker ? [encodeURIComponent(cacheMaker).slice(-200)] : [];
  const dirFor = (life: number): string =>
    join(cacheDir, life < fullHeight ? SHORT_KEYS : FULL_KEYS, [scheme, life, ...maker].join("."));
  const setDir = dirFor(height);
  // A longer key serves a request for a short one.
  const longest = height < fullHeight ? Math.max(fullHeight, DEFAULT_ACTIVE_EPOCH) : height;
  let isWritable = true;
  return {
    take(id) {
      for (let life = height; life <= longest; life++) {
        const secretKey = readEntry(join(dirFor(life), nameOf(id)));
        if (!secretKey) continue;
        const { kind, problem, firstSlot, endSlot, isShort, publicKey } = inspectKey(bytesOf(secretKey), "shallow");
        if (kind === scheme && !problem && firstSlot === 0 && endSlot === 2 ** life && publicKey)
          return { secretKey, publicKey: Buffer.from(publicKey, "hex"), endSlot, isShort };
      }
      return undefined;
    },
    put(id, { secretKey }) {
      if (!isWritable) return;
      try {
        mkdirSync(setDir, { recursive: true, mode: 0o700 });
        const entry = Buffer.concat([secretKey, checksum(secretKey)]);
        replaceFile(join(setDir, nameOf(id)), entry, {
          flush: height === fullHeight && isWorthFlushing(entry),
          isShared: true,
        });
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
  readonly isShort?: boolean;
  readonly maker?: string;
  readonly keys: number;
  readonly bytes: number;
}

function setDirsIn(cacheDir: string): string[] {
  return [FULL_KEYS, SHORT_KEYS]
    .flatMap((format) => namesIn(join(cacheDir, format)).map((name) => join(cacheDir, format, name)))
    .filter((dir) => SET_NAME.test(basename(dir)) && statSync(dir, { throwIfNoEntry: false })?.isDirectory());
}

export function listCache(cacheDir: string): CachedSet[] {
  return setDirsIn(cacheDir).map((dir) => {
    const [, scheme = "", height, maker] = SET_NAME.exec(basename(dir)) ?? [];
    const files = namesIn(dir);
    return {
      scheme,
      activeEpoch: Number(height),
      ...(basename(dirname(dir)) === SHORT_KEYS && { isShort: true }),
      maker: maker && unescapeName(maker),
      keys: files.filter((file) => !file.startsWith(".")).length,
      bytes: files.reduce((sum, file) => sum + (statSync(join(dir, file), { throwIfNoEntry: false })?.size ?? 0), 0),
    };
  });
}

/** The folder's keys that the cache has too, so that other networks may sign with them. */
export function keysInCache(cacheDir: string, keysDir: string, ids: readonly KeyId[]): KeyId[] {
  const setDirs = setDirsIn(cacheDir);
  return ids.filter((id) => {
    const secret = beginningOf(join(keysDir, secretFileOf(id)));
    return secret && setDirs.some((dir) => beginningOf(join(dir, nameOf(id)))?.equals(secret));
  });
}

/** In every scheme, the first 64 bytes hold the key's secret. */
function beginningOf(file: string): Buffer | undefined {
  try {
    return withSecretKey(file, (bytes) => bytes.read(0, 64));
  } catch {
    return undefined;
  }
}

export function clearCache(cacheDir: string): void {
  for (const format of [FULL_KEYS, SHORT_KEYS])
    rmSync(join(cacheDir, format), { recursive: true, force: true, maxRetries: 3 });
}

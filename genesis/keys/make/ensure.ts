import { createHash } from "node:crypto";
import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { SpinNodeError } from "../../../base/errors.ts";
import type { ValidatorKeys } from "../../files/public-keys.ts";
import { warnIfUnknown } from "../check/check.ts";
import { type ExistingKeys, existingKeys } from "../check/existing.ts";
import { endSlotOfSet, isOverstated } from "../check/find-keys.ts";
import { nameOf } from "../key.ts";
import { publicFileFor, secretFileOf } from "../store/folder.ts";
import { withKeyFolder } from "../store/lock.ts";
import { byValidator } from "../store/manifest.ts";
import { isReplacementPending, NEXT_SET, replaceSetWith } from "../store/replace.ts";
import { fillFolder } from "./fill.ts";
import { asksForShortKeys } from "./randomness.ts";
import type { KeyRequest } from "./request.ts";

export type { KeyTool } from "./tool-batch.ts";

export interface KeySet {
  /** Exactly `validatorCount`, though the folder may hold more. */
  readonly validators: ValidatorKeys[];
  /** A key scheme, "poseidon-test" or "unknown". */
  readonly scheme: string;
  /** log2 of the slots that every key can sign: at least what was asked for. */
  readonly activeEpoch: number;
  /** Keys computed in this run; a validator usually has two. */
  readonly made: number;
}

/** Makes the keys that are missing, and runs the quick check on all. A complete folder is only read. */
export async function ensureKeys(request: KeyRequest): Promise<KeySet> {
  const { keysDir, force, reporter } = request;
  if (request.seed)
    reporter.warn("Keys made from --seed are for tests only: whoever knows the seed can sign with them.");
  let found = force || isReplacementPending(keysDir) ? undefined : await existingKeys(request, keysDir);
  let made = 0;
  if (!found || !isComplete(found)) {
    found = await withKeyFolder(request, async () => {
      made = force ? await replaceSet(request) : await completeSet(request);
      return existingKeys(request, keysDir);
    });
  }
  const { folder, keys, kind } = found;
  warnIfUnknown(folder, found, reporter);
  const endSlot = endSlotOfSet(folder, found) ?? 2 ** request.activeEpoch;
  return { validators: byValidator(keys), scheme: kind, activeEpoch: Math.floor(Math.log2(endSlot)), made };
}

function isComplete({ folder, keys, missing }: ExistingKeys): boolean {
  const isInPlace = (file: string): boolean => folder.names.has(file) && folder.names.has(publicFileFor(file));
  return (
    missing.length === 0 &&
    !keys.some((key) => isOverstated(key, folder.manifest?.activeEpoch)) &&
    keys.every((key) => folder.listed.has(nameOf(key)) && isInPlace(secretFileOf(key)))
  );
}

async function completeSet(request: KeyRequest): Promise<number> {
  // Another run may have done the work while this one waited for the lock.
  const found = await existingKeys(request, request.keysDir);
  return isComplete(found) ? 0 : fillFolder(request, found);
}

async function replaceSet(request: KeyRequest): Promise<number> {
  // An interrupted replacement leaves keys that have never signed, so the same request can keep them and make the rest.
  const { scheme, activeEpoch, form, seed, cacheMaker } = request;
  const short = asksForShortKeys(request) ? ["short"] : [];
  const parameters = JSON.stringify([scheme, activeEpoch, form, seed && [...seed], cacheMaker, ...short]);
  const name = NEXT_SET + createHash("sha256").update(parameters).digest("hex").slice(0, 12);
  const dir = join(request.keysDir, name);
  const startAgain = (error: unknown): Promise<ExistingKeys> => {
    if (!(error instanceof SpinNodeError)) throw error;
    rmSync(dir, { recursive: true });
    return existingKeys(request, dir);
  };
  const found = await existingKeys(request, dir).catch(startAgain);
  mkdirSync(dir, { recursive: true });
  const made = await fillFolder(request, found);
  replaceSetWith(request.keysDir, name);
  return made;
}

import type { KeyScheme } from "../../config/choices.ts";
import type { KeyForm, KeyRole } from "../../config/file-names.ts";
import type { TreeSecrets } from "./kernels/kernel.ts";

/** In the order in which the tools make and list them. */
export const ROLES: Readonly<Record<KeyForm, readonly KeyRole[]>> = {
  dual: ["proposer", "attester"],
  single: ["single"],
};

export interface KeyId {
  readonly index: number;
  readonly role: KeyRole;
}

export function nameOf({ index, role }: KeyId): string {
  return `${index}-${role}`;
}

export function idsOf(indices: Iterable<number>, form: KeyForm): KeyId[] {
  return [...indices].flatMap((index) => ROLES[form].map((role) => ({ index, role })));
}

export interface KeyPair {
  readonly publicKey: Buffer;
  readonly secretKey: Buffer;
}

export type RandomBytes = (length: number) => Buffer;

/** A key that has its secrets, and whose tree is not hashed yet. It signs from slot 0. */
export interface KeyPlan {
  readonly tree: TreeSecrets;
  /** The end of the public key. */
  readonly parameter: Buffer;
  /** log2 of the number of slots that it can sign. */
  readonly height: number;

  /** The lowest level that the file stores above this slot. */
  lowestStored(slot: number): number;
  /** `rows[level]` holds the stored nodes of each level up to `height`. */
  finish(rows: readonly Buffer[]): KeyPair;
}

export interface Scheme {
  /** The manifest's author, and its fields before `log_num_active_epochs`. */
  readonly label: SetLabel;
  /** log2 of the slots in one worker's job: about a tenth of a second. */
  readonly jobHeight: number;
  /** log2 of the number of slots that a key made for `activeEpoch` really has. */
  heightFor(activeEpoch: number): number;
  /** With `isShort`, the key signs for only 2^activeEpoch slots, however many its file has. */
  plan(random: RandomBytes, activeEpoch: number, isShort?: boolean): KeyPlan;
}

export interface SetLabel {
  readonly author: string;
  readonly fields: Readonly<Record<string, string>>;
}

/** A secret key file, read in parts because it may be megabytes long. Reads past the end come back short. */
export interface KeyBytes {
  readonly size: number;
  read(offset: number, length: number): Buffer;
}

/** `shallow` finds the scheme and the life; `quick` also checks the upper nodes; `full` every stored inner node. */
export type CheckLevel = "shallow" | "quick" | "full";

export type KeyKind = KeyScheme | "poseidon-test" | "unknown";

/** What was found in a secret key. */
export interface KeyInfo {
  /** Found by recomputing hashes, never taken from the manifest. */
  readonly kind: KeyKind;
  /** Known whenever the file's layout is, even if its hash function is not. */
  readonly publicKey?: string;
  readonly firstSlot?: number;
  /** The first slot that the key can no longer sign. */
  readonly endSlot?: number;
  /** Its file gives more slots than it can sign. */
  readonly isShort?: boolean;
  /** The rest of a sentence that begins with the file's name. */
  readonly problem?: string;
}

export type KeyLife = Pick<KeyInfo, "endSlot" | "isShort">;

/** Thrown by the parsers of key files. The message is the rest of a sentence that begins with the file's name. */
export class MalformedKey extends Error {}

export function problemOf(error: unknown): string {
  if (error instanceof MalformedKey) return error.message;
  throw error;
}

export function bytesOf(buffer: Buffer): KeyBytes {
  return { size: buffer.length, read: (offset, length) => buffer.subarray(offset, offset + length) };
}

// leanSpec's State as plain data. Its SSZ types, its genesis root and its byte offsets all follow from this file.
// It is data because most commands need only the last two, and @chainsafe/ssz is slow to load.
import type { KeyForm } from "../../config/file-names.ts";
import { MAX_VALIDATORS } from "../../config/limits.ts";
import type { StateName } from "../../config/profiles.ts";
import { HISTORY_LIMIT } from "./shape.ts";

export type Layout = Uint64 | Bytes | Bits | List | Container;
export type Uint64 = { readonly kind: "uint64" };
export type Bytes = { readonly kind: "bytes"; readonly length: number };
export type Bits = { readonly kind: "bits"; readonly limit: number };
export interface List<Item = Layout> {
  readonly kind: "list";
  readonly item: Item;
  readonly limit: number;
}
export interface Container<Fields = Record<string, Layout>> {
  readonly kind: "container";
  readonly fields: Fields;
}

const uint64: Uint64 = { kind: "uint64" };
const bytes = (length: number): Bytes => ({ kind: "bytes", length });
const bits = (limit: number): Bits => ({ kind: "bits", limit });
const list = <Item extends Layout>(item: Item, limit: number): List<Item> => ({ kind: "list", item, limit });
const container = <Fields>(fields: Fields): Container<Fields> => ({ kind: "container", fields });

const root = bytes(32);
const checkpoint = container({ root, slot: uint64 });
const attestationData = container({ slot: uint64, head: checkpoint, target: checkpoint, source: checkpoint });
const attestation = container({ aggregationBits: bits(MAX_VALIDATORS), data: attestationData });
const blockFields = { slot: uint64, proposerIndex: uint64, parentRoot: root, stateRoot: root };

export const BLOCK_BODY = container({ attestations: list(attestation, MAX_VALIDATORS) });
export const BLOCK_HEADER = container({ ...blockFields, bodyRoot: root });
export const BLOCK = container({ ...blockFields, body: BLOCK_BODY });

export function validatorLayout(keyForm: KeyForm, keyBytes: number): Container {
  const key = bytes(keyBytes);
  const keys: Container["fields"] =
    keyForm === "dual" ? { attestationPubkey: key, proposalPubkey: key } : { pubkey: key };
  return container({ ...keys, index: uint64 });
}

/** Each takes the layout of a validator, which depends on the chain's keys. */
export const STATES = {
  devnet4: (validator: Container) =>
    container({
      config: container({ genesisTime: uint64 }),
      slot: uint64,
      latestBlockHeader: BLOCK_HEADER,
      latestJustified: checkpoint,
      latestFinalized: checkpoint,
      historicalBlockHashes: list(root, HISTORY_LIMIT),
      justifiedSlots: bits(HISTORY_LIMIT),
      validators: list(validator, MAX_VALIDATORS),
      justificationsRoots: list(root, HISTORY_LIMIT),
      justificationsValidators: bits(HISTORY_LIMIT * MAX_VALIDATORS),
    }),
} satisfies Record<StateName, (validator: Container) => Container>;

const OFFSET_BYTES = 4;

/** The bytes that a value takes in its container's fixed part. A list has only its offset there. */
export function fixedBytes(layout: Layout): number {
  if (layout.kind === "container") return positionOf(layout);
  return layout.kind === "uint64" ? 8 : layout.kind === "bytes" ? layout.length : OFFSET_BYTES;
}

/** Where a field starts in the fixed part; without a name, where that part ends. Inner containers must hold no list. */
export function positionOf({ fields }: Container, name?: string): number {
  const end = name === undefined ? undefined : Object.keys(fields).indexOf(name);
  return Object.values(fields)
    .slice(0, end)
    .reduce((total, field) => total + fixedBytes(field), 0);
}

// The secret key file: postcard, despite the name `.ssz`.
import { MalformedKey } from "../../key.ts";
import { DEPTH, NODE, rangeAt, type SlotRange } from "./spec.ts";

export interface Head extends SlotRange {
  readonly parameter: Buffer;
  readonly seed: Buffer;
}

export interface SecretKey extends Head {
  /** The lowest stored level. A signer rebuilds the levels below it from the seed. */
  readonly split: number;
  /** The real nodes of the levels from `split` up to the root. */
  readonly rows: readonly Buffer[];
}

export function splitOf({ first, last }: SlotRange): number {
  return Math.ceil((32 - Math.clz32(last - first)) / 2);
}

function varint(value: number): Buffer {
  return value < 128
    ? Buffer.of(value)
    : Buffer.concat([Buffer.of(128 + (value % 128)), varint(Math.floor(value / 128))]);
}

export function encode({ first, last, parameter, seed, split, rows }: SecretKey): Buffer {
  const counted = rows.flatMap((row) => [varint(row.length / NODE), row]);
  return Buffer.concat([varint(first), varint(last), parameter, seed, varint(split), varint(rows.length), ...counted]);
}

class Reader {
  readonly #bytes: Buffer;
  offset = 0;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  take(length: number): Buffer {
    this.offset += length;
    if (this.offset > this.#bytes.length) throw new MalformedKey(`is cut short at ${this.#bytes.length} bytes`);
    return this.#bytes.subarray(this.offset - length, this.offset);
  }

  varint(): number {
    for (let value = 0, scale = 1; scale < 2 ** 32; scale *= 128) {
      const byte = this.take(1).readUInt8();
      value += (byte % 128) * scale;
      if (byte < 128 && value < 2 ** 32) return value;
    }
    throw new MalformedKey(`has a number that is too large, before byte ${this.offset}`);
  }

  head(): Head {
    return { first: this.varint(), last: this.varint(), parameter: this.take(NODE), seed: this.take(32) };
  }
}

export function decodeHead(bytes: Buffer): Head {
  return new Reader(bytes).head();
}

export function decode(bytes: Buffer): SecretKey {
  const reader = new Reader(bytes);
  const head = reader.head();
  const split = reader.varint();
  if (head.first > head.last || split !== splitOf(head) || reader.varint() !== DEPTH + 1 - split) {
    throw new MalformedKey("has a tree that does not fit its range of slots");
  }
  const rows: Buffer[] = [];
  for (let level = split; level <= DEPTH; level++) {
    const { first, last } = rangeAt(head, level);
    const count = reader.varint();
    if (count !== last - first + 1) throw new MalformedKey(`has a wrong number of nodes at level ${level}`);
    rows.push(reader.take(count * NODE));
  }
  if (reader.offset < bytes.length) throw new MalformedKey("has extra bytes after the key");
  return { ...head, split, rows };
}

export function publicKeyOf({ rows, parameter }: SecretKey): Buffer {
  return Buffer.concat([...rows.slice(-1), parameter]);
}

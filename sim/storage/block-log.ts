import { appendFileSync, ftruncateSync, openSync, readFileSync, readSync } from "node:fs";
import { HISTORY_LIMIT } from "../../genesis/chain/shape.ts";
import { Block, isSame } from "../consensus/rules.ts";
import { MAX_DATAGRAM } from "../p2p/messages.ts";

const LENGTH_BYTES = 4;

/** Blocks in SSZ, each after its length. It is only appended to, so a kill can damage only its end. */
export class BlockLog {
  private readonly descriptor: number;
  /** Where the newest block of each slot begins; 0 for none. */
  private readonly offsets = new Uint32Array(HISTORY_LIMIT + 1);
  private size = 0;

  /** Calls `visit` for each stored block, oldest first, and removes a half-written last one. */
  constructor(file: string, visit: (slot: number, bytes: Uint8Array) => void) {
    this.descriptor = openSync(file, "a+");
    const log = readFileSync(file);
    while (this.size + LENGTH_BYTES <= log.length) {
      const start = this.size + LENGTH_BYTES;
      const length = log.readUInt32LE(this.size);
      if (length < Block.minSize || length > MAX_DATAGRAM || start + length > log.length) break;
      const slot = log.readUInt32LE(start);
      this.index(slot, length);
      visit(slot, log.subarray(start, start + length));
    }
    ftruncateSync(this.descriptor, this.size);
  }

  read(slot: number): Uint8Array | undefined {
    const offset = this.offsets[slot];
    if (!offset) return undefined;
    const length = Buffer.alloc(LENGTH_BYTES);
    readSync(this.descriptor, length, { position: offset - LENGTH_BYTES });
    const bytes = new Uint8Array(length.readUInt32LE());
    readSync(this.descriptor, bytes, { position: offset });
    return bytes;
  }

  /** Makes `bytes` the block that `read` gives for its slot. */
  keep(slot: number, bytes: Uint8Array): void {
    const present = this.read(slot);
    if (present && isSame(present, bytes)) return;
    const length = Buffer.alloc(LENGTH_BYTES);
    length.writeUInt32LE(bytes.length);
    appendFileSync(this.descriptor, Buffer.concat([length, bytes]));
    this.index(slot, bytes.length);
  }

  private index(slot: number, length: number): void {
    this.offsets[slot] = this.size + LENGTH_BYTES;
    this.size += LENGTH_BYTES + length;
  }
}

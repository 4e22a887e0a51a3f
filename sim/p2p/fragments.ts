// What IP does with a large datagram, for a network that does not. Shadow never sends a packet that is larger than
// about 1 ms of its link's bandwidth, nor any packet that comes after it.
import { MAX_DATAGRAM } from "./messages.ts";
import type { Address } from "./peers.ts";

/** A fragment starts with this, then a byte each for its datagram's number, its own place, and the count. */
const FRAGMENT = Buffer.from("simF");
const HEADER_BYTES = FRAGMENT.length + 3;
const PIECE_BYTES = 1400;
const MAX_PIECES = Math.ceil(MAX_DATAGRAM / PIECE_BYTES);
const MAX_SENDERS = 1024;

/** Splits datagrams, and joins them again. If a fragment is lost, so is its datagram. */
export class Fragments {
  private lastNumber = 0;
  private readonly unfinished = new Map<Address, { number: number; pieces: Buffer[] }>();

  split(datagram: Uint8Array): Uint8Array[] {
    const count = Math.ceil(datagram.length / PIECE_BYTES);
    if (count <= 1) return [datagram];
    this.lastNumber = (this.lastNumber + 1) % 256;
    return Array.from({ length: count }, (_, place) =>
      Buffer.concat([
        FRAGMENT,
        Uint8Array.of(this.lastNumber, place, count),
        datagram.subarray(place * PIECE_BYTES, (place + 1) * PIECE_BYTES),
      ]),
    );
  }

  /** Returns the whole datagram, if this packet is one or completes one. */
  join(packet: Buffer, from: Address): Buffer | undefined {
    if (!FRAGMENT.equals(packet.subarray(0, FRAGMENT.length))) return packet;
    const [number = 0, place, count = 0] = packet.subarray(FRAGMENT.length, HEADER_BYTES);
    const earlier = this.unfinished.get(from);
    const pieces = earlier?.number === number && place !== 0 ? earlier.pieces : [];
    this.unfinished.delete(from);
    if (place !== pieces.length || count > MAX_PIECES || place >= count) return undefined;
    pieces.push(packet.subarray(HEADER_BYTES));
    if (pieces.length === count) return Buffer.concat(pieces);
    if (this.unfinished.size < MAX_SENDERS) this.unfinished.set(from, { number, pieces });
    return undefined;
  }
}

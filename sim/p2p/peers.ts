import { type Body, MAX_LISTED } from "./messages.ts";

const SILENT_SLOTS = 3;
const FORGET_SLOTS = 32;
const MAX_GUESTS = 256;

/** `ip:port`, IPv4. */
export type Address = string;
type Listed = Body<"status">["guests"];

export function splitAddress(address: Address): { ip: string; port: number } {
  const [ip = "", port] = address.split(":");
  return { ip, port: Number(port) };
}

/** The nodes of nodes.yaml, and guests: nodes that made themselves known, or that a peer told of. */
export class Peers {
  private readonly bootnodes: ReadonlySet<Address>;
  /** The slot in which a guest was last heard, or heard of. */
  private readonly guests = new Map<Address, number>();
  private readonly heardIn = new Map<Address, number>();

  constructor(
    private readonly self: Address,
    bootnodes: readonly Address[],
  ) {
    this.bootnodes = new Set(bootnodes.filter((address) => address !== self));
  }

  all(): Address[] {
    return [...this.bootnodes, ...this.guests.keys()];
  }

  connected(slot: number): Address[] {
    return this.all().filter((address) => this.isConnected(address, slot));
  }

  /** Says whether the peer has just connected. */
  hear(address: Address, slot: number): boolean {
    if (!this.admit(address, slot)) return false;
    const isNew = !this.isConnected(address, slot);
    this.heardIn.set(address, slot);
    return isNew;
  }

  hearOf(guests: Listed, slot: number): void {
    for (const { ip, port } of guests) if (port > 0) this.admit(`${ip.join(".")}:${port}`, slot);
  }

  connectedGuests(slot: number): Listed {
    return [...this.guests.keys()]
      .filter((address) => this.isConnected(address, slot))
      .slice(0, MAX_LISTED)
      .map(splitAddress)
      .map(({ ip, port }) => ({ ip: Uint8Array.from(ip.split("."), Number), port }));
  }

  /** A guest that is still alive comes back with its next message. */
  forgetSilentGuests(slot: number): void {
    for (const [address, lastSlot] of this.guests) {
      if (slot - lastSlot <= FORGET_SLOTS) continue;
      this.guests.delete(address);
      this.heardIn.delete(address);
    }
  }

  private isConnected(address: Address, slot: number): boolean {
    return slot - (this.heardIn.get(address) ?? Number.NEGATIVE_INFINITY) < SILENT_SLOTS;
  }

  private admit(address: Address, slot: number): boolean {
    if (this.bootnodes.has(address)) return true;
    if (address === this.self || (this.guests.size >= MAX_GUESTS && !this.guests.has(address))) return false;
    this.guests.set(address, slot);
    return true;
  }
}

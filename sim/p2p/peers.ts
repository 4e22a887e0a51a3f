import { type Body, MAX_LIST_LENGTH } from "./messages.ts";

const SILENT_SLOTS = 3;
const FORGET_SLOTS = 32;
const MAX_JOINING_NODES = 256;

/** `ip:port`, IPv4. */
export type Address = string;
type AddressList = Body<"status">["joiningNodes"];

export function splitAddress(address: Address): { ip: string; port: number } {
  const [ip = "", port] = address.split(":");
  return { ip, port: Number(port) };
}

/** The nodes of nodes.yaml, and joining nodes: others that sent a message, or that a peer listed. */
export class Peers {
  private readonly bootnodes: ReadonlySet<Address>;
  /** The slot in which a joining node last sent a message, or a peer last listed it. */
  private readonly joiningNodes = new Map<Address, number>();
  private readonly lastSeenSlot = new Map<Address, number>();

  constructor(
    private readonly self: Address,
    bootnodes: readonly Address[],
  ) {
    this.bootnodes = new Set(bootnodes.filter((address) => address !== self));
  }

  all(): Address[] {
    return [...this.bootnodes, ...this.joiningNodes.keys()];
  }

  connected(slot: number): Address[] {
    return this.all().filter((address) => this.isConnected(address, slot));
  }

  /** Returns whether the peer has just connected. */
  markSeen(address: Address, slot: number): boolean {
    if (!this.addIfNew(address, slot)) return false;
    const isNew = !this.isConnected(address, slot);
    this.lastSeenSlot.set(address, slot);
    return isNew;
  }

  learnFromPeer(joiningNodes: AddressList, slot: number): void {
    for (const { ip, port } of joiningNodes) if (port > 0) this.addIfNew(`${ip.join(".")}:${port}`, slot);
  }

  connectedJoiningNodes(slot: number): AddressList {
    return [...this.joiningNodes.keys()]
      .filter((address) => this.isConnected(address, slot))
      .slice(0, MAX_LIST_LENGTH)
      .map(splitAddress)
      .map(({ ip, port }) => ({ ip: Uint8Array.from(ip.split("."), Number), port }));
  }

  /** A node that is still alive comes back with its next message. */
  forgetSilentJoiningNodes(slot: number): void {
    for (const [address, lastSlot] of this.joiningNodes) {
      if (slot - lastSlot <= FORGET_SLOTS) continue;
      this.joiningNodes.delete(address);
      this.lastSeenSlot.delete(address);
    }
  }

  private isConnected(address: Address, slot: number): boolean {
    return slot - (this.lastSeenSlot.get(address) ?? Number.NEGATIVE_INFINITY) < SILENT_SLOTS;
  }

  private addIfNew(address: Address, slot: number): boolean {
    if (this.bootnodes.has(address)) return true;
    if (address === this.self || (this.joiningNodes.size >= MAX_JOINING_NODES && !this.joiningNodes.has(address)))
      return false;
    this.joiningNodes.set(address, slot);
    return true;
  }
}

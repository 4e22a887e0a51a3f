import type { Checkpoint, Block as Value } from "../../genesis/chain/ssz-types.ts";
import { type TreeBlock, withAncestors } from "../consensus/block-tree.ts";
import type { ForkChoice } from "../consensus/fork-choice.ts";
import { Block, isSame, isZero } from "../consensus/rules.ts";
import { BLOCK_BYTES_PER_DATAGRAM, type Body, type Message } from "./messages.ts";
import type { Address } from "./peers.ts";

const RESPONSE_TIMEOUT_SLOTS = 0.5;
const FAR_BEHIND_SLOTS = 4;
const MAX_FAILED_REQUESTS = 20;

/** Returns the SSZ of the final block of a slot, if it is kept. */
export type Archive = (slot: number) => Uint8Array | undefined;

/** What comes from the disk may be damaged. */
function hasRoot(bytes: Uint8Array, root: Uint8Array): boolean {
  try {
    return isSame(Block.hashTreeRoot(Block.deserialize(bytes)), root);
  } catch {
    return false;
  }
}

function* blocksToward(chain: ForkChoice, archive: Archive, request: Body<"request">): Generator<Uint8Array> {
  const { tree, finalized } = chain;
  const branch = [...withAncestors(tree.get(request.wanted.root) ?? chain.head)].reverse();
  const isAncestor = ({ root, slot }: Checkpoint): boolean =>
    slot < finalized.slot
      ? tree.has({ root, slot })
      : branch.some((block) => block.slot === slot && isSame(block.root, root));
  const start = request.have.toSorted((a, b) => b.slot - a.slot).find(isAncestor);
  if (!start) return;
  for (let slot = start.slot + 1; slot < finalized.slot; slot++) {
    const root = tree.finalRootAt(slot);
    if (isZero(root)) continue;
    const bytes = archive(slot);
    if (!bytes || !hasRoot(bytes, root)) return;
    yield bytes;
  }
  for (const { slot, bytes } of branch) {
    if (slot <= start.slot) continue;
    if (!bytes) return;
    yield bytes;
  }
}

/** As many of the blocks as fit in a datagram, oldest first. */
export function answerRequest(chain: ForkChoice, archive: Archive, request: Body<"request">): Message {
  const blocks: Value[] = [];
  let room = BLOCK_BYTES_PER_DATAGRAM;
  for (const bytes of blocksToward(chain, archive, request)) {
    room -= 4 + bytes.length;
    if (room < 0) break;
    blocks.push(Block.deserialize(bytes));
  }
  return { kind: "response", body: { id: request.id, blocks } };
}

/** Fetches missed blocks from one peer at a time. Each response triggers the next request, so no buffer overflows. */
export class Sync {
  private pending?: { id: number; peer: Address; wanted: Checkpoint; sentAt: number };
  private lastId = 0;
  /** Requests in a row that brought nothing, since finality last moved. */
  private failures = 0;
  /** Where the last response ended, which need not be on the head's branch. */
  private reached: Checkpoint[] = [];

  constructor(
    private readonly chain: ForkChoice,
    /** The time in slots. */
    private readonly now: () => number,
    private readonly send: (peer: Address, message: Message) => void,
  ) {
    chain.on("finalized", () => {
      this.failures = 0;
    });
  }

  /** Whether it is far behind, and its requests for the missed blocks are being answered. */
  get isCatchingUp(): boolean {
    const gap = (this.pending?.wanted.slot ?? 0) - this.chain.head.slot;
    return this.isWaiting() && this.failures === 0 && gap >= FAR_BEHIND_SLOTS;
  }

  /** Peers announce new blocks, but none can send the blocks that lead to them. */
  get cannotCatchUp(): boolean {
    return this.failures >= MAX_FAILED_REQUESTS;
  }

  want(wanted: Checkpoint, peer: Address): void {
    const { chain } = this;
    if (wanted.slot <= chain.finalized.slot || chain.tree.get(wanted.root) || this.isWaiting()) return;
    if (this.pending) this.failures++;
    // The head, then the ancestors at depth 1, 2, 4, 8…: the peer finds the fork, and resends few known blocks.
    const ancestors = [...withAncestors(chain.head)].filter((_, depth) => (depth & (depth - 1)) === 0);
    this.lastId = (this.lastId + 1) >>> 0;
    this.pending = { id: this.lastId, peer, wanted, sentAt: this.now() };
    const have = [...this.reached, ...ancestors, chain.finalized];
    this.send(peer, { kind: "request", body: { id: this.lastId, wanted, have } });
  }

  /** `last` is the last block of the response that could be imported. */
  onResponse(id: number, peer: Address, last: TreeBlock | undefined): void {
    const { pending } = this;
    if (pending?.id !== id || pending.peer !== peer) return;
    this.pending = undefined;
    this.reached = [];
    this.failures = last ? 0 : this.failures + 1;
    if (!last || last.slot >= pending.wanted.slot) return;
    this.reached = [{ root: last.root, slot: last.slot }];
    this.want(pending.wanted, peer);
  }

  private isWaiting(): boolean {
    return this.pending !== undefined && Math.abs(this.now() - this.pending.sentAt) < RESPONSE_TIMEOUT_SLOTS;
  }
}

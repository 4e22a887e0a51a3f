import { EventEmitter } from "node:events";
import { HISTORY_LIMIT } from "../genesis/chain/shape.ts";
import type { AggregatedAttestation, Block } from "../genesis/chain/ssz-types.ts";
import type { TreeBlock } from "./consensus/block-tree.ts";
import { buildBlock } from "./consensus/build-block.ts";
import type { ForkChoice } from "./consensus/fork-choice.ts";
import { bitsOf, type Votes } from "./consensus/rules.ts";
import { InvalidBlock } from "./consensus/transition.ts";
import { VotePool } from "./consensus/vote-pool.ts";
import { attestationsPerDatagram, Codec, type Message } from "./p2p/messages.ts";
import { type Address, Peers } from "./p2p/peers.ts";
import { type Archive, answerRequest, Sync } from "./p2p/sync.ts";
import type { Prover } from "./traits.ts";

export interface NodeSettings {
  readonly genesisRoot: Uint8Array;
  readonly address: Address;
  readonly bootnodes: readonly Address[];
  readonly validators: readonly number[];
  readonly committeeCount: number;
  readonly isAggregator: boolean;
  /** Aggregated besides the subnets of the node's own validators. */
  readonly extraSubnets: readonly number[];
  readonly makesBadBlocks?: boolean;
}

/** The node's clock, network and disk. Tests replace them. */
export interface NodeIo {
  /** Slots since genesis, with their fraction; negative before it. */
  now(): number;
  send(to: Address, datagram: Uint8Array): void;
  readonly archive: Archive;
  /** Without one, a proof takes no time. */
  readonly prover?: Prover;
}

interface Events {
  built: [measured: { attestations: number; ms: number }];
  aggregated: [ms: number];
  blockArrived: [slotsAfterStart: number];
  checkedVotes: [isValid: boolean];
  refusedBlock: [reason: string, block: Block];
  published: [block: Block];
}

/** One node without its clock, sockets and disk: its duties, and what it does with each message. */
export class SimNode extends EventEmitter<Events> {
  isAggregator: boolean;
  readonly peers: Peers;
  readonly sync: Sync;
  private readonly codec: Codec;
  private readonly subnets: ReadonlySet<number>;
  private readonly unaggregated = new VotePool();
  private attestedIn = -1;

  constructor(
    readonly chain: ForkChoice,
    readonly settings: NodeSettings,
    private readonly io: NodeIo,
  ) {
    super();
    this.isAggregator = settings.isAggregator;
    this.peers = new Peers(settings.address, settings.bootnodes);
    this.sync = new Sync(chain, io.now, (peer, message) => this.send([peer], message));
    this.codec = new Codec(settings.genesisRoot);
    this.subnets = new Set([...settings.validators.map((index) => this.subnetOf(index)), ...settings.extraSubnets]);
  }

  get slot(): number {
    return Math.floor(this.io.now());
  }

  subnetOf(validator: number): number {
    return validator % this.settings.committeeCount;
  }

  announce(to: Address[] = this.peers.all()): void {
    this.send(to, {
      kind: "status",
      body: { head: this.chain.head, joiningNodes: this.peers.connectedJoiningNodes(this.slot) },
    });
  }

  propose(slot: number): void {
    const { chain } = this;
    if (!this.settings.validators.includes(slot % chain.validatorCount) || this.sync.isCatchingUp) return;
    chain.acceptNewVotes();
    if (slot <= chain.head.slot || slot > HISTORY_LIMIT) return;
    const startedAt = performance.now();
    const built = buildBlock(chain, slot, attestationsPerDatagram(chain.validatorCount));
    const block = this.settings.makesBadBlocks ? { ...built, stateRoot: new Uint8Array(32).fill(0xba) } : built;
    this.afterProof(false, () => {
      this.emit("built", { attestations: block.body.attestations.length, ms: performance.now() - startedAt });
      this.emit("published", block);
      this.send(this.peers.all(), { kind: "block", body: block });
      this.importBlocks([block]);
    });
  }

  attest(slot: number): void {
    const voters = this.settings.validators;
    if (voters.length === 0 || slot <= this.attestedIn || this.sync.isCatchingUp) return;
    this.attestedIn = slot;
    const body = { data: this.chain.voteAt(slot), aggregationBits: bitsOf(voters) };
    this.send(this.peers.all(), { kind: "votes", body });
    this.collect(body, this.settings.address);
  }

  aggregate(): void {
    const groups = [...this.unaggregated.take()];
    const startedAt = performance.now();
    if (groups.length === 0) return;
    this.afterProof(true, () => {
      this.emit("aggregated", performance.now() - startedAt);
      for (const votes of groups) {
        this.chain.addAggregate(votes);
        const body = { data: votes.data, aggregationBits: bitsOf(votes.voters) };
        this.send(this.peers.all(), { kind: "aggregate", body });
      }
    });
  }

  private afterProof(canSkip: boolean, publish: () => void): void {
    if (this.io.prover) this.io.prover.prove(publish, canSkip);
    else publish();
  }

  receive(datagram: Uint8Array, from: Address): void {
    const message = this.codec.decode(datagram);
    if (!message || from === this.settings.address) return;
    if (this.peers.markSeen(from, this.slot)) this.announce([from]);
    this.handle(message, from);
  }

  private handle({ kind, body }: Message, from: Address): void {
    if (kind === "status") {
      this.peers.learnFromPeer(body.joiningNodes, this.slot);
      this.sync.want(body.head, from);
    } else if (kind === "block") {
      this.emit("blockArrived", this.io.now() - body.slot);
      const isOrphan = !this.importBlocks([body]) && !this.chain.tree.get(body.parentRoot);
      // No block has a zero root, so the peer answers with the blocks that lead to its head.
      if (isOrphan) this.sync.want({ root: new Uint8Array(32), slot: body.slot }, from);
    } else if (kind === "votes") {
      this.collect(body, from);
    } else if (kind === "aggregate") {
      const votes = { data: body.data, voters: body.aggregationBits.getTrueBitIndexes() };
      if (this.validate(votes, from)) this.chain.addAggregate(votes);
    } else if (kind === "request") {
      this.send([from], answerRequest(this.chain, this.io.archive, body));
    } else {
      this.sync.onResponse(body.id, from, this.importBlocks(body.blocks));
    }
  }

  private collect({ data, aggregationBits }: AggregatedAttestation, from: Address): void {
    if (!this.isAggregator) return;
    const voters = aggregationBits.getTrueBitIndexes().filter((voter) => this.subnets.has(this.subnetOf(voter)));
    if (voters.length > 0 && this.validate({ data, voters }, from)) this.unaggregated.add({ data, voters });
  }

  private validate(votes: Votes, from: Address): boolean {
    this.sync.want(votes.data.head, from);
    const isValid = this.chain.isValid(votes, this.slot);
    this.emit("checkedVotes", isValid);
    return isValid;
  }

  /** Returns the last block that is now in the tree. */
  private importBlocks(blocks: Block[]): TreeBlock | undefined {
    let last: TreeBlock | undefined;
    for (const block of blocks) {
      try {
        if (block.slot > this.slot + 1) throw new InvalidBlock("it is from the future; check the clocks");
        last = this.chain.importBlock(block) ?? last;
      } catch (error) {
        if (!(error instanceof InvalidBlock)) throw error;
        this.emit("refusedBlock", error.message, block);
        break;
      }
    }
    if (last) this.chain.updateHead();
    return last;
  }

  private send(to: readonly Address[], message: Message): void {
    const datagram = this.codec.encode(message);
    for (const address of to) this.io.send(address, datagram);
  }
}

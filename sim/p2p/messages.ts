import {
  ByteVectorType,
  ContainerType,
  ListCompositeType,
  type Type,
  UintNumberType,
  type ValueOf,
} from "@chainsafe/ssz";
import { AggregatedAttestation, Block, MAX_ATTESTATIONS, VoteData } from "../consensus/rules.ts";

/** macOS refuses a datagram above 9,216 bytes. */
export const MAX_DATAGRAM = 8192;
/** What is left of a datagram for blocks, each with its 4-byte offset. */
export const BLOCK_BYTES_PER_DATAGRAM = MAX_DATAGRAM - 64;
export const MAX_LIST_LENGTH = 64;

const PROTOCOL = Buffer.from("sim1");
const Id = new UintNumberType(4);
const Checkpoint = VoteData.fields.head;
const Address = new ContainerType({ ip: new ByteVectorType(4), port: new UintNumberType(2) });

const BODIES = {
  /** Sent to every peer once a slot. `joiningNodes` are the sender's peers that are not in nodes.yaml. */
  status: new ContainerType({ head: Checkpoint, joiningNodes: new ListCompositeType(Address, MAX_LIST_LENGTH) }),
  block: Block,
  /** The votes of one node's validators, for the aggregators. */
  votes: AggregatedAttestation,
  aggregate: AggregatedAttestation,
  /** Asks for the blocks that lead to `wanted` from the highest of `have` that is among its ancestors. */
  request: new ContainerType({ id: Id, wanted: Checkpoint, have: new ListCompositeType(Checkpoint, MAX_LIST_LENGTH) }),
  response: new ContainerType({ id: Id, blocks: new ListCompositeType(Block, 256) }),
};

type Kind = keyof typeof BODIES;
const KINDS = Object.keys(BODIES) as Kind[];

export type Body<K extends Kind> = ValueOf<(typeof BODIES)[K]>;
export type Message = { [K in Kind]: { kind: K; body: Body<K> } }[Kind];

/** Fewer than the consensus limit only with thousands of validators. */
export function attestationsPerDatagram(validatorCount: number): number {
  const emptyBlock = 4 + Block.minSize;
  const attestation = 4 + AggregatedAttestation.minSize + Math.floor(validatorCount / 8);
  return Math.min(MAX_ATTESTATIONS, Math.floor((BLOCK_BYTES_PER_DATAGRAM - emptyBlock) / attestation));
}

/** A datagram is the protocol's name, the genesis root's first 8 bytes, a kind, and the body in SSZ. */
export class Codec {
  private readonly prefix: Buffer;

  constructor(genesisRoot: Uint8Array) {
    this.prefix = Buffer.concat([PROTOCOL, genesisRoot.subarray(0, 8)]);
  }

  encode({ kind, body }: Message): Uint8Array {
    const type: Type<unknown> = BODIES[kind];
    return Buffer.concat([this.prefix, Uint8Array.of(KINDS.indexOf(kind)), type.serialize(body)]);
  }

  /** Returns undefined for a datagram of another genesis, or one that is no message at all. */
  decode(datagram: Uint8Array): Message | undefined {
    const { length } = this.prefix;
    const kind = KINDS[datagram[length] ?? -1];
    if (!kind || datagram.length > MAX_DATAGRAM || !this.prefix.equals(datagram.subarray(0, length))) return undefined;
    try {
      // A plain copy: the roots cut from a Buffer would share, and so keep alive, its memory.
      return { kind, body: BODIES[kind].deserialize(new Uint8Array(datagram.subarray(length + 1))) } as Message;
    } catch {
      return undefined;
    }
  }
}

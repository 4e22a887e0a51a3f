import {
  BitListType,
  ByteListType,
  ByteVectorType,
  type CompositeType,
  ContainerType,
  ListCompositeType,
  UintNumberType,
  type ValueOf,
} from "@chainsafe/ssz";
import type { KeyForm } from "../../config/file-names.ts";
import { MAX_VALIDATORS } from "../../config/limits.ts";
import { HISTORY_LIMIT } from "./shape.ts";

const Uint64 = new UintNumberType(8);
const Root = new ByteVectorType(32);
const Participants = new BitListType(MAX_VALIDATORS);

const Checkpoint = new ContainerType({ root: Root, slot: Uint64 });
const AttestationData = new ContainerType({ slot: Uint64, head: Checkpoint, target: Checkpoint, source: Checkpoint });
const AggregatedAttestation = new ContainerType({ aggregationBits: Participants, data: AttestationData });
const BlockBody = new ContainerType({ attestations: new ListCompositeType(AggregatedAttestation, MAX_VALIDATORS) });
const blockFields = { slot: Uint64, proposerIndex: Uint64, parentRoot: Root, stateRoot: Root };
const BlockHeader = new ContainerType({ ...blockFields, bodyRoot: Root });
const Block = new ContainerType({ ...blockFields, body: BlockBody });
const SignatureProof = new ContainerType({ participants: Participants, proofData: new ByteListType(2 ** 20) });
const SignatureProofs = new ListCompositeType(SignatureProof, MAX_VALIDATORS);
const Roots = new ListCompositeType(Root, HISTORY_LIMIT);

const fieldsBeforeValidators = {
  config: new ContainerType({ genesisTime: Uint64 }),
  slot: Uint64,
  latestBlockHeader: BlockHeader,
  latestJustified: Checkpoint,
  latestFinalized: Checkpoint,
  historicalBlockHashes: Roots,
  justifiedSlots: new BitListType(HISTORY_LIMIT),
};
const fieldsAfterValidators = {
  justificationsRoots: Roots,
  justificationsValidators: new BitListType(HISTORY_LIMIT * MAX_VALIDATORS),
};

const fixedTypes = { Checkpoint, AttestationData, AggregatedAttestation, BlockBody, BlockHeader, Block };

const SIGNATURE_BYTES = { poseidon: 2536, blake2s: 1208 };

export type Validator =
  { attestationPubkey: Uint8Array; proposalPubkey: Uint8Array; index: number } | { pubkey: Uint8Array; index: number };

type ValidatorType = CompositeType<Validator, unknown, never>;
type SignaturesType = ContainerType<{
  attestationSignatures: typeof SignatureProofs;
  proposerSignature: ByteVectorType;
}>;

export type LeanTypes = typeof fixedTypes & {
  Validator: ValidatorType;
  State: ContainerType<
    typeof fieldsBeforeValidators & { validators: ListCompositeType<ValidatorType> } & typeof fieldsAfterValidators
  >;
  SignedBlock: ContainerType<{ block: typeof Block; signature: SignaturesType }>;
};

/** leanSpec's containers. Only the validator and the signature differ between devnets. */
export function leanTypes(keyForm: KeyForm, keyBytes: number): LeanTypes {
  const Key = new ByteVectorType(keyBytes);
  const keyFields: Record<string, ByteVectorType> =
    keyForm === "dual" ? { attestationPubkey: Key, proposalPubkey: Key } : { pubkey: Key };
  const Validator = new ContainerType({ ...keyFields, index: Uint64 }) as unknown as ValidatorType;
  const validators = new ListCompositeType(Validator, MAX_VALIDATORS);
  const signature = new ContainerType({
    attestationSignatures: SignatureProofs,
    proposerSignature: new ByteVectorType(keyBytes === 32 ? SIGNATURE_BYTES.blake2s : SIGNATURE_BYTES.poseidon),
  });
  return {
    ...fixedTypes,
    Validator,
    State: new ContainerType({ ...fieldsBeforeValidators, validators, ...fieldsAfterValidators }),
    SignedBlock: new ContainerType({ block: Block, signature }),
  };
}

export type Checkpoint = ValueOf<typeof Checkpoint>;
export type AttestationData = ValueOf<typeof AttestationData>;
export type AggregatedAttestation = ValueOf<typeof AggregatedAttestation>;
export type BlockHeader = ValueOf<typeof BlockHeader>;
export type Block = ValueOf<typeof Block>;
export type SignedBlock = ValueOf<LeanTypes["SignedBlock"]>;
export type State = ValueOf<LeanTypes["State"]>;

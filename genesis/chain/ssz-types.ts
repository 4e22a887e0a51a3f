import {
  BitListType,
  ByteListType,
  ByteVectorType,
  type CompositeType,
  ContainerType,
  ListCompositeType,
  type Type,
  UintNumberType,
  type ValueOf,
} from "@chainsafe/ssz";
import type { KeyForm } from "../../config/file-names.ts";
import { MAX_VALIDATORS } from "../../config/limits.ts";
import { DEFAULT_PROFILE, type Profile, profileRow } from "../../config/profiles.ts";
import {
  type Bits,
  BLOCK,
  BLOCK_HEADER,
  type Bytes,
  type Container,
  type Layout,
  type List,
  STATES,
  type Uint64,
  validatorLayout,
} from "./layout.ts";
import type { Validator } from "./shape.ts";

/** The library's type for a layout. The only container whose fields are open is the validator. */
type SszType<L> = L extends Uint64
  ? UintNumberType
  : L extends Bytes
    ? ByteVectorType
    : L extends Bits
      ? BitListType
      : L extends List<Bytes>
        ? ListCompositeType<ByteVectorType>
        : L extends List<Container<infer Fields>>
          ? ListOf<Fields>
          : L extends Container<infer Fields>
            ? ContainerOf<Fields>
            : never;
type ListOf<Fields> = string extends keyof Fields
  ? ListCompositeType<ValidatorType>
  : ListCompositeType<ContainerOf<Fields>>;
type ContainerOf<Fields> = ContainerType<{ [Name in keyof Fields]: Extract<SszType<Fields[Name]>, Type<unknown>> }>;

function sszType<L extends Layout>(layout: L): SszType<L>;
function sszType(layout: Layout): unknown {
  if (layout.kind === "uint64") return new UintNumberType(8);
  if (layout.kind === "bytes") return new ByteVectorType(layout.length);
  if (layout.kind === "bits") return new BitListType(layout.limit);
  if (layout.kind === "list") return new ListCompositeType(sszType(layout.item as Container), layout.limit);
  return new ContainerType(
    Object.fromEntries(Object.entries(layout.fields).map(([name, field]) => [name, sszType(field)])),
  );
}

const Block = sszType(BLOCK);
const BlockHeader = sszType(BLOCK_HEADER);
const BlockBody = Block.fields.body;
const AggregatedAttestation = BlockBody.fields.attestations.elementType;
const { data: AttestationData, aggregationBits: Participants } = AggregatedAttestation.fields;
const Checkpoint = AttestationData.fields.head;
const SignatureProof = new ContainerType({ participants: Participants, proofData: new ByteListType(2 ** 20) });
const SignatureProofs = new ListCompositeType(SignatureProof, MAX_VALIDATORS);

const fixedTypes = { Checkpoint, AttestationData, AggregatedAttestation, BlockBody, BlockHeader, Block };

const SIGNATURE_BYTES = { poseidon: 2536, blake2s: 1208 };

type ValidatorType = CompositeType<Validator, unknown, never>;
type SignaturesType = ContainerType<{
  attestationSignatures: typeof SignatureProofs;
  proposerSignature: ByteVectorType;
}>;

export type LeanTypes = typeof fixedTypes & {
  Validator: ValidatorType;
  State: SszType<ReturnType<(typeof STATES)[keyof typeof STATES]>>;
  SignedBlock: ContainerType<{ block: typeof Block; signature: SignaturesType }>;
};

/** leanSpec's containers. The validator and the signature depend on the keys. */
export function leanTypes(keyForm: KeyForm, keyBytes: number, profile: Profile = DEFAULT_PROFILE): LeanTypes {
  const State = sszType(STATES[profileRow(profile).state](validatorLayout(keyForm, keyBytes)));
  const signature = new ContainerType({
    attestationSignatures: SignatureProofs,
    proposerSignature: new ByteVectorType(keyBytes === 32 ? SIGNATURE_BYTES.blake2s : SIGNATURE_BYTES.poseidon),
  });
  return {
    ...fixedTypes,
    Validator: State.fields.validators.elementType,
    State,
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

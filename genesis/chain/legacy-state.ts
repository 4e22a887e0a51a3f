// genesis.ssz and genesis.json hold a devnet0 state, without public keys. Some clients still ask for the files,
// but none takes its genesis root from them.

const ZERO_ROOT = `0x${"0".repeat(64)}`;
const TWO_CHECKPOINTS = 80;
const LIST_OFFSETS = [112, 144, 145, 145];

export function legacyStateSsz(validatorCount: number, genesisTime: number): Buffer {
  const state = Buffer.alloc(145);
  let at = state.writeBigUInt64LE(BigInt(validatorCount));
  at = state.writeBigUInt64LE(BigInt(genesisTime), at) + TWO_CHECKPOINTS;
  for (const offset of LIST_OFFSETS) at = state.writeUInt32LE(offset, at);
  // The lists hold one zero root, then one justified slot.
  state.writeUInt8(1, at + 32);
  return state;
}

export function legacyStateJson(validatorCount: number, genesisTime: number): string {
  const checkpoint = { root: ZERO_ROOT, slot: "0" };
  return JSON.stringify({
    config: { num_validators: validatorCount, genesis_time: genesisTime },
    latest_justified: checkpoint,
    latest_finalized: checkpoint,
    historical_block_hashes: [ZERO_ROOT],
    justified_slots: [true],
    justifications_roots: [],
    justifications_validators: "",
  });
}

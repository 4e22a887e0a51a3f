// The tuned form of ../blake2s/spec.ts. SECRETS holds the parameter, then the seed.
import { absorb, begin, hash48, hash64 } from "./generated/blake2s";
import { broadcast, fourFrom, gather, NODES, SECRETS, scatter, WORD } from "./lanes";

export { NODES, SECRETS };

const CHAINS = 42;
const STEPS = 7;
const LEAF_BLOCKS = 11;
const PAYLOAD = 8 * WORD;

const START_BLOCK = memory.data(16 * 16, 16);
const STEP_BLOCK = memory.data(16 * 16, 16);
const LEAF_INPUT = memory.data(LEAF_BLOCKS * 16 * 16, 16);
const STATE = memory.data(8 * 16, 16);

function setHeader(block: usize, type: i32, position: i32, indices: v128): void {
  v128.store(block, i32x4.splat(type << 8));
  v128.store(block + WORD, i32x4.splat(position));
  v128.store(block + 3 * WORD, indices);
  broadcast(block + 4 * WORD, SECRETS, 4);
}

function walkChain(chain: i32, end: usize): void {
  v128.store(START_BLOCK + WORD, i32x4.splat(chain));
  hash64(START_BLOCK, STEP_BLOCK + PAYLOAD);
  for (let step = 0; step < STEPS; step++) {
    v128.store(STEP_BLOCK + WORD, i32x4.splat(8 * chain + step));
    hash48(STEP_BLOCK, step < STEPS - 1 ? STEP_BLOCK + PAYLOAD : end);
  }
}

export function leaves(first: u32, count: u32): void {
  broadcast(START_BLOCK + PAYLOAD, SECRETS + 16, 8);
  for (let i: u32 = 0; i < count; i += 4) {
    const slots = fourFrom(first + i);
    setHeader(START_BLOCK, 0, 0, slots);
    setHeader(STEP_BLOCK, 1, 0, slots);
    setHeader(LEAF_INPUT, 2, 0, slots);
    for (let chain = 0; chain < CHAINS; chain++) walkChain(chain, LEAF_INPUT + PAYLOAD + chain * 4 * WORD);
    begin(STATE);
    for (let block = 1; block <= LEAF_BLOCKS; block++) {
      absorb(LEAF_INPUT + (block - 1) * 16 * WORD, STATE, block * 64, block === LEAF_BLOCKS);
    }
    scatter(NODES + i * 16, STATE, 4);
  }
}

export function parents(level: i32, first: u32, count: u32): void {
  for (let i: u32 = 0; i < count; i += 4) {
    setHeader(START_BLOCK, 3, level, fourFrom(first + i));
    gather(START_BLOCK + PAYLOAD, NODES + i * 32, 8);
    hash64(START_BLOCK, STATE);
    scatter(NODES + i * 16, STATE, 4);
  }
}

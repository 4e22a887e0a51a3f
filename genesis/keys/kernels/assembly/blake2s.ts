// The tuned form of ../blake2s/spec.ts. SECRETS holds the parameter, then the seed.
import { absorb, begin, hash48, hash64 } from "./generated/blake2s";
import { gather, NODES, SECRETS, scatter } from "./lanes";

export { NODES, SECRETS };

const LANES = 4;
const WORD: u32 = 4 * LANES;
const CHAINS = 42;
const STEPS = 7;
const LEAF_BLOCKS = 11;
const PAYLOAD = 8 * WORD;

const START_BLOCK = u32(memory.data(16 * 16, 16));
const STEP_BLOCK = u32(memory.data(16 * 16, 16));
const LEAF_INPUT = u32(memory.data(LEAF_BLOCKS * 16 * 16, 16));
const STATE = u32(memory.data(8 * 16, 16));

function setHeader(block: u32, type: i32, position: i32, firstIndex: u32): void {
  v128.store(block, i32x4.splat(type << 8));
  v128.store(block + WORD, i32x4.splat(position));
  v128.store(block + 3 * WORD, i32x4.add(i32x4.splat(firstIndex), i32x4(0, 1, 2, 3)));
  gather(block + 4 * WORD, SECRETS, 0, 4, LANES);
}

function walkChain(chain: i32, end: u32): void {
  v128.store(START_BLOCK + WORD, i32x4.splat(chain));
  hash64(START_BLOCK, STEP_BLOCK + PAYLOAD);
  for (let step = 0; step < STEPS; step++) {
    v128.store(STEP_BLOCK + WORD, i32x4.splat(8 * chain + step));
    hash48(STEP_BLOCK, step < STEPS - 1 ? STEP_BLOCK + PAYLOAD : end);
  }
}

export function leaves(first: u32, count: u32): void {
  gather(START_BLOCK + PAYLOAD, SECRETS + 16, 0, 8, LANES);
  for (let i: u32 = 0; i < count; i += LANES) {
    setHeader(START_BLOCK, 0, 0, first + i);
    setHeader(STEP_BLOCK, 1, 0, first + i);
    setHeader(LEAF_INPUT, 2, 0, first + i);
    for (let chain = 0; chain < CHAINS; chain++) walkChain(chain, LEAF_INPUT + PAYLOAD + chain * 4 * WORD);
    begin(STATE);
    for (let block = 1; block <= LEAF_BLOCKS; block++) {
      absorb(LEAF_INPUT + (block - 1) * 16 * WORD, STATE, block * 64, block === LEAF_BLOCKS);
    }
    scatter(NODES + i * 16, STATE, 4, LANES);
  }
}

export function parents(level: i32, first: u32, count: u32): void {
  for (let i: u32 = 0; i < count; i += LANES) {
    setHeader(START_BLOCK, 3, level, first + i);
    gather(START_BLOCK + PAYLOAD, NODES + i * 32, 32, 8, LANES);
    hash64(START_BLOCK, STATE);
    scatter(NODES + i * 16, STATE, 4, LANES);
  }
}

// The tuned form of ../poseidon/spec.ts, with a slot in each lane. SECRETS: the PRF key, the parameter, the chain count.
import { add, canonical, LANES, P, VECTOR, WORD } from "./field";
import { spongeCapacity } from "./generated/poseidon-tables";
import { gather, NODES, SECRETS, scatter } from "./lanes";
import { permute16, permute24, STATE } from "./permutation";
import { chainStart, setPrfKey } from "./prf";

export { NODES, SECRETS };

const PARAMETER = SECRETS + 32;
const CHAIN_COUNT = SECRETS + 52;
const STEPS = 7;
const CAPACITY: u32 = 9;
const RATE: u32 = 15;

/** A chain's value, the parameter, the tweak and a zero. */
const CHAIN = u32(memory.data(16 * 32, 32));
const CHAIN_TWEAK = CHAIN + 13 * WORD;
const LEAF_INPUT = u32(memory.data(25 * RATE * 32, 32));
const WIDE_INPUT = u32(memory.data(24 * 32, 32));

/** Each lane gets its tweak as two digits in base P. */
function setTweaks(to: u32, fixedBits: u64, firstIndex: u32, indexShift: u64): void {
  for (let lane: u32 = 0; lane < LANES; lane++) {
    const tweak = fixedBits + (u64(firstIndex + lane) << indexShift);
    store<u32>(to + 4 * lane, u32(tweak % P));
    store<u32>(to + 4 * lane, u32(tweak / P), WORD);
  }
}

function setTreeHeader(to: u32, level: u32, firstIndex: u32): void {
  gather(to, PARAMETER, 0, 5, LANES);
  setTweaks(to + 5 * WORD, (u64(level) << 40) + 1, firstIndex, 8);
}

function advanceChainTweak(): void {
  for (let at = CHAIN_TWEAK; at < CHAIN_TWEAK + WORD; at += VECTOR) {
    const before = v128.load(at);
    const after = add(before, i32x4.splat(1 << 8));
    v128.store(at, after);
    v128.store(at, i32x4.sub(v128.load(at, WORD), i32x4.lt_s(after, before)), WORD);
  }
}

/** Turns a permutation into a compression: the first node of its input becomes the hash. */
function feedForward(input: u32): void {
  for (let at: u32 = 0; at < 8 * WORD; at += VECTOR) {
    v128.store(input + at, add(v128.load(input + at), canonical(v128.load(STATE + at))));
  }
}

function walkChain(firstSlot: u32, chain: u32): void {
  chainStart(CHAIN, firstSlot, chain);
  setTweaks(CHAIN_TWEAK, chain << 16, firstSlot, 24);
  for (let step = 0; step < STEPS; step++) {
    advanceChainTweak();
    permute16(CHAIN);
    feedForward(CHAIN);
  }
  memory.copy(LEAF_INPUT + (7 + 8 * chain) * WORD, CHAIN, 8 * WORD);
}

function absorb(block: u32): void {
  memory.copy(WIDE_INPUT + CAPACITY * WORD, block, RATE * WORD);
  permute24(WIDE_INPUT);
  for (let at: u32 = 0; at < 24 * WORD; at += VECTOR) v128.store(WIDE_INPUT + at, canonical(v128.load(STATE + at)));
}

export function leaves(first: u32, count: u32): void {
  const chains = load<u32>(CHAIN_COUNT);
  setPrfKey();
  gather(CHAIN + 8 * WORD, PARAMETER, 0, 5, LANES);
  memory.fill(LEAF_INPUT, 0, 25 * RATE * WORD);
  for (let i: u32 = 0; i < count; i += LANES) {
    setTreeHeader(LEAF_INPUT, 0, first + i);
    for (let chain: u32 = 0; chain < chains; chain++) walkChain(first + i, chain);
    gather(WIDE_INPUT, spongeCapacity(chains), 0, CAPACITY, LANES);
    for (let word: u32 = 0; word < 7 + 8 * chains; word += RATE) absorb(LEAF_INPUT + word * WORD);
    scatter(NODES + i * 32, WIDE_INPUT + CAPACITY * WORD, 8, LANES);
  }
}

export function parents(level: u32, first: u32, count: u32): void {
  memory.fill(WIDE_INPUT + 23 * WORD, 0, WORD);
  for (let i: u32 = 0; i < count; i += LANES) {
    setTreeHeader(WIDE_INPUT, level, first + i);
    gather(WIDE_INPUT + 7 * WORD, NODES + i * 64, 64, 16, LANES);
    permute24(WIDE_INPUT);
    feedForward(WIDE_INPUT);
    scatter(NODES + i * 32, WIDE_INPUT, 8, LANES);
  }
}

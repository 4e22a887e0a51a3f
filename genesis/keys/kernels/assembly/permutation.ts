// The tuned form of ../poseidon/permutation.ts. codegen/poseidon-tables.mjs explains the tables.
import { dot, highResult, lowResult, toOperand } from "./dot";
import { canonical, cube, P, VECTOR, WORD } from "./field";
import { mix16 } from "./generated/mix16";
import { ADDENDS_16, FIRST_16, FIRST_24, MIDDLE_16, MIDDLE_24, MIX_24 } from "./generated/poseidon-tables";

/** The result of a permutation: within P of zero. */
export const STATE = u32(memory.data(24 * 32, 32));
const CUBES = u32(memory.data(24 * 32, 32));
const ZEROS = u32(memory.data(24 * 4));
const SEQUENCE = u32(memory.data((24 + 2 * 23 + 24) * 32, 32));

function addConstants(input: u32, constants: u32, width: u32): void {
  for (let i: u32 = 0; i < width; i++) {
    const constant = v128.load32_splat(constants + 4 * i);
    v128.store(STATE + i * WORD, i32x4.add(v128.load(input + i * WORD), constant));
    v128.store(STATE + i * WORD, i32x4.add(v128.load(input + i * WORD, VECTOR), constant), VECTOR);
  }
}

/** Four cubes at a time: one alone would leave the processor waiting for each multiplication. */
function cubeState(width: u32, addends: u32): void {
  for (let i: u32 = 0; i < width; i += 2) {
    const a = v128.load(STATE + i * WORD);
    const b = v128.load(STATE + i * WORD, VECTOR);
    const c = v128.load(STATE + i * WORD, WORD);
    const d = v128.load(STATE + i * WORD, WORD + VECTOR);
    const first = v128.load32_splat(addends + 4 * i);
    const second = v128.load32_splat(addends + 4 * i, 4);
    v128.store(CUBES + i * WORD, i32x4.add(cube(a), first));
    v128.store(CUBES + i * WORD, i32x4.add(cube(b), first), VECTOR);
    v128.store(CUBES + i * WORD, i32x4.add(cube(c), second), WORD);
    v128.store(CUBES + i * WORD, i32x4.add(cube(d), second), WORD + VECTOR);
  }
}

/** From the cubes of the fourth round to the input of the next full round, with all the partial rounds between. */
function middleRounds(row: u32, width: u32, partialRounds: i32): void {
  cubeState(width, ZEROS);
  for (let at: u32 = 0; at < width * WORD; at += VECTOR) v128.store(SEQUENCE + at, toOperand(v128.load(CUBES + at)));
  let end = SEQUENCE + width * WORD;
  for (let round = 0; round < partialRounds; round++) {
    row = dot(row, end);
    v128.store(end, toOperand(lowResult));
    v128.store(end, toOperand(highResult), VECTOR);
    v128.store(end, toOperand(cube(lowResult)), WORD);
    v128.store(end, toOperand(cube(highResult)), WORD + VECTOR);
    end += 2 * WORD;
  }
  for (let at: u32 = 0; at < width * WORD; at += WORD) {
    row = dot(row, end + at);
    v128.store(STATE + at, lowResult);
    v128.store(STATE + at, highResult, VECTOR);
    v128.store(end + at, toOperand(lowResult));
    v128.store(end + at, toOperand(highResult), VECTOR);
  }
}

function fullRound16(addends: u32): void {
  cubeState(16, addends);
  mix16(CUBES, STATE);
  mix16(CUBES + VECTOR, STATE + VECTOR);
}

/** The input is within [0, P), here and in `permute24`. */
export function permute16(input: u32): void {
  addConstants(input, FIRST_16, 16);
  for (let round = 0; round < 7; round++) {
    if (round === 3) middleRounds(MIDDLE_16, 16, 20);
    fullRound16(ADDENDS_16 + round * 64);
  }
}

/** A circulant matrix acts on the sum and on the difference of a vector's halves separately: half the products. */
function fullRound24(row: u32): u32 {
  const half: u32 = 12 * WORD;
  cubeState(24, ZEROS);
  for (let at: u32 = 0; at < half; at += VECTOR) {
    const first = v128.load(CUBES + at);
    const second = v128.load(CUBES + half + at);
    v128.store(CUBES + at, toOperand(i32x4.add(first, second)));
    v128.store(CUBES + half + at, toOperand(i32x4.sub(first, second)));
  }
  for (let at: u32 = 0; at < 2 * half; at += WORD) {
    row = dot(row, at < half ? CUBES + half : CUBES + 2 * half);
    v128.store(STATE + at, canonical(lowResult));
    v128.store(STATE + at, canonical(highResult), VECTOR);
  }
  for (let at: u32 = 0; at < half; at += VECTOR) {
    const ofSum = v128.load(STATE + at);
    const ofDifference = v128.load(STATE + half + at);
    v128.store(STATE + at, i32x4.sub(i32x4.add(ofSum, ofDifference), i32x4.splat(P)));
    v128.store(STATE + half + at, i32x4.sub(ofSum, ofDifference));
  }
  return row;
}

export function permute24(input: u32): void {
  addConstants(input, FIRST_24, 24);
  let row = MIX_24;
  for (let round = 0; round < 7; round++) {
    if (round === 3) middleRounds(MIDDLE_24, 24, 23);
    row = fullRound24(row);
  }
}

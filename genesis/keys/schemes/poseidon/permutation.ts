// The original Poseidon over the KoalaBear field, written plainly. The build derives the kernel's tables from it.
export const P = 2 ** 31 - 2 ** 24 + 1;
export const HALF_FULL_ROUNDS = 4;

export type Width = 16 | 24;

export const PARTIAL_ROUNDS: Readonly<Record<Width, number>> = { 16: 20, 24: 23 };

/** The first row of each circulant MDS matrix. */
export const MATRIX_ROW: Readonly<Record<Width, readonly number[]>> = {
  16: [1, 1, 51, 1, 11, 17, 2, 1, 101, 63, 15, 2, 67, 22, 13, 3],
  24: [
    0x2d0aaaab, 0x64850517, 0x17f5551d, 0x04ecbeb5, 0x6d91a8d5, 0x60703026, 0x18d6f3ca, 0x729601a7, 0x77cda9e2,
    0x3c0f5038, 0x26d52a61, 0x0360405d, 0x68fc71c8, 0x2495a71d, 0x5d57afc2, 0x1689dd98, 0x3c2c3dbe, 0x0c23dc41,
    0x0524c7f2, 0x6be4df69, 0x0a6e572c, 0x5c7790fa, 0x17e118f6, 0x0878a07f,
  ],
};

export function add(a: number, b: number): number {
  return (a + b) % P;
}

/** In two halves, so that no product passes 2^53. */
export function multiply(a: number, b: number): number {
  return (((a * (b >>> 16)) % P) * 2 ** 16 + a * (b & 0xffff)) % P;
}

/** The Grain LFSR of the Poseidon paper, seeded with the instance's shape. */
function grainBits(width: Width): () => number {
  const shape = [
    [1, 2],
    [0, 4],
    [31, 12],
    [width, 12],
    [2 * HALF_FULL_ROUNDS, 10],
    [PARTIAL_ROUNDS[width], 10],
  ] as const;
  const seed = shape.map(([value, length]) => value.toString(2).padStart(length, "0")).join("");
  const ring = Uint8Array.from(seed.padEnd(80, "1"), Number);
  let at = 0;
  const tap = (offset: number): number => ring[(at + offset) % 80] as number;
  const step = (): number => {
    const bit = tap(0) ^ tap(13) ^ tap(23) ^ tap(38) ^ tap(51) ^ tap(62);
    ring[at++ % 80] = bit;
    return bit;
  };
  while (at < 160) step();
  return () => {
    while (step() === 0) step();
    return step();
  };
}

const constants: Partial<Record<Width, number[][]>> = {};

export function roundConstants(width: Width): number[][] {
  if (constants[width]) return constants[width];
  const nextBit = grainBits(width);
  const draw = (): number => {
    let value = 0;
    for (let bit = 0; bit < 31; bit++) value = 2 * value + nextBit();
    return value < P ? value : draw();
  };
  const rounds = 2 * HALF_FULL_ROUNDS + PARTIAL_ROUNDS[width];
  constants[width] = Array.from({ length: rounds }, () => Array.from({ length: width }, draw));
  return constants[width];
}

export function round(state: readonly number[], number: number): number[] {
  const width = state.length as Width;
  const isFull = number < HALF_FULL_ROUNDS || number >= HALF_FULL_ROUNDS + PARTIAL_ROUNDS[width];
  const boxed = (roundConstants(width)[number] as number[])
    .map((constant, i) => add(constant, state[i] as number))
    .map((x, i) => (isFull || i === 0 ? multiply(multiply(x, x), x) : x));
  const entry = (i: number, j: number): number => MATRIX_ROW[width][(j - i + width) % width] as number;
  return boxed.map((_, i) => boxed.reduce((sum, x, j) => add(sum, multiply(entry(i, j), x)), 0));
}

export function permute(input: readonly number[]): number[] {
  return roundConstants(input.length as Width).reduce((state, _, number) => round(state, number), [...input]);
}

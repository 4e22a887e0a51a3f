// The start of a chain: SHAKE128 of 61 bytes, read as eight 128-bit numbers modulo P. Keccak runs on two lanes at a time.
import { dot, highResult, lowResult } from "./dot";
import { canonical, LANES, VECTOR, WORD } from "./field";
import { keccakRound, ROUND_CONSTANTS } from "./generated/keccak";
import { WIDE_NUMBER } from "./generated/poseidon-tables";
import { SECRETS } from "./lanes";

const DOMAIN: u32 = memory.data<u8>([
  0xae, 0xae, 0x22, 0xff, 0, 1, 0xfa, 0xff, 0x21, 0xaf, 0x12, 0, 1, 0x11, 0xff, 0, 0,
]);
const BLOCK = u32(memory.data(200, 16));
const SPONGE = u32(memory.data(25 * 16, 16));
const SPARE = u32(memory.data(25 * 16, 16));
const OUTPUT = u32(memory.data(32 * 32, 32));

export function setPrfKey(): void {
  memory.copy(BLOCK, DOMAIN, 17);
  memory.copy(BLOCK + 17, SECRETS, 32);
  store<u8>(BLOCK + 61, 0x1f);
  store<u8>(BLOCK + 167, 0x80);
}

function squeezeTwo(slot: u32, output: u32): void {
  for (let i: u32 = 0; i < 25; i++) v128.store(SPONGE + 16 * i, v128.load64_splat(BLOCK + 8 * i));
  store<u32>(SPONGE + 6 * 16 + 1, bswap(slot));
  store<u32>(SPONGE + 6 * 16 + 9, bswap(slot + 1));
  for (let round: u32 = 0; round < 24; round += 2) {
    keccakRound(SPONGE, SPARE, ROUND_CONSTANTS + 8 * round);
    keccakRound(SPARE, SPONGE, ROUND_CONSTANTS + 8 * round + 8);
  }
  for (let i: u32 = 0; i < 16; i++) {
    const both = v128.swizzle(v128.load(SPONGE + 16 * i), i8x16(3, 2, 1, 0, 11, 10, 9, 8, 7, 6, 5, 4, 15, 14, 13, 12));
    const operands = v128.xor(both, i16x8.splat(-0x8000));
    v128.store64_lane(output + 2 * i * WORD, operands, 0);
    v128.store64_lane(output + (2 * i + 1) * WORD, operands, 1);
  }
}

export function chainStart(to: u32, firstSlot: u32, chain: u32): void {
  store<u32>(BLOCK + 57, bswap(chain));
  for (let lane: u32 = 0; lane < LANES; lane += 2) squeezeTwo(firstSlot + lane, OUTPUT + 4 * lane);
  for (let i: u32 = 0; i < 8; i++) {
    dot(WIDE_NUMBER, OUTPUT + 4 * (i + 1) * WORD);
    v128.store(to + i * WORD, canonical(lowResult));
    v128.store(to + i * WORD, canonical(highResult), VECTOR);
  }
}

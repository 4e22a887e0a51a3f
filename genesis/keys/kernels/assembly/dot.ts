// Dot products with constant rows, by the instruction that multiplies pairs of 16-bit numbers and adds each pair.
// codegen/dot-rows.mjs lays the rows out, and proves that none can overflow.
import { P, ROUND_FLOAT, VECTOR, WORD } from "./field";

const TOP_TO_RATIO: f64 = 1048576.0 / P;

/** The results, for both halves of the lanes: within 0.7 P of zero. */
export let lowResult: v128 = i32x4.splat(0);
export let highResult: v128 = i32x4.splat(0);

/** The form in which `dot` reads a number: both of its halves are signed. */
// @inline
export function toOperand(x: v128): v128 {
  return v128.xor(x, i32x4.splat(0x8000));
}

/** a + b * 2^10 + c * 2^20. */
// @inline
function reduce(a: v128, b: v128, c: v128): v128 {
  const wrapped = i32x4.add(i32x4.add(a, i32x4.shl(b, 10)), i32x4.shl(c, 20));
  const top = i32x4.add(c, i32x4.shr_s(i32x4.add(b, i32x4.shr_s(a, 10)), 10));
  const ratio = f32x4.mul(f32x4.convert_i32x4_s(top), f32x4.splat(f32(TOP_TO_RATIO)));
  const quotient = i32x4.sub(f32x4.add(ratio, f32x4.splat(ROUND_FLOAT)), f32x4.splat(ROUND_FLOAT));
  return i32x4.sub(wrapped, i32x4.mul(quotient, i32x4.splat(P)));
}

/** Multiplies a row with the operands that lie just before `end`, and gives the address of the next row. */
// @inline
export function dot(row: u32, end: u32): u32 {
  let operand = end - load<u32>(row) * WORD;
  let lowA = v128.load32_splat(row, 4);
  let highA = lowA;
  let lowB = i32x4.splat(0);
  let highB = lowB;
  let lowC = lowB;
  let highC = lowB;
  do {
    const low = v128.load(operand);
    const high = v128.load(operand, VECTOR);
    const a = v128.load32_splat(row, 8);
    const b = v128.load32_splat(row, 12);
    const c = v128.load32_splat(row, 16);
    lowA = i32x4.add(lowA, i32x4.dot_i16x8_s(low, a));
    highA = i32x4.add(highA, i32x4.dot_i16x8_s(high, a));
    lowB = i32x4.add(lowB, i32x4.dot_i16x8_s(low, b));
    highB = i32x4.add(highB, i32x4.dot_i16x8_s(high, b));
    lowC = i32x4.add(lowC, i32x4.dot_i16x8_s(low, c));
    highC = i32x4.add(highC, i32x4.dot_i16x8_s(high, c));
    row += 12;
    operand += WORD;
  } while (operand !== end);
  lowResult = reduce(lowA, lowB, lowC);
  highResult = reduce(highA, highB, highC);
  return row + 8;
}

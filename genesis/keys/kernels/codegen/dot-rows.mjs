// A row for assembly/dot.ts: its length, a constant to add, then three words for each factor.
//
// An operand is low + 2^16 * high, so a factor f becomes the pair (f, 2^16 * f mod P). Each of the two is cut into
// limbs of 10, 10 and 11 bits, small enough for a whole row to be summed in 32 bits.
import { add, centred, multiply, P } from "./algebra.mjs";

const HALF_LIMIT = 2 ** 15;

function limbs(factor) {
  const high = Math.round(centred(factor) / 2 ** 20);
  const middle = Math.round((centred(factor) - high * 2 ** 20) / 2 ** 10);
  return [centred(factor) - high * 2 ** 20 - middle * 2 ** 10, middle, high];
}

function checkBounds(pairs, constant) {
  const [a, b, c] = [0, 1, 2].map((limb) =>
    pairs.flat().reduce((total, cut) => total + Math.abs(cut[limb]) * HALF_LIMIT, 0),
  );
  const top = c + (b + 2 ** 21) / 2 ** 10;
  // The quotient is rounded to a whole number, after three roundings to a float's 24 bits.
  const error = 0.5 + ((3 * top) / 2 ** 24 + 1) * (2 ** 20 / P);
  if (Math.max(a + Math.abs(constant), b + 2 ** 21, top) >= 2 ** 31 || error >= 0.7)
    throw new Error("A row can overflow");
}

/** `offset` is how much less than its true value an operand reads, because its halves were made signed. */
export function dotRow(factors, constant, offset = 0x8000) {
  const pairs = factors.map((factor) => [limbs(factor), limbs(multiply(factor, 2 ** 16))]);
  const total = centred(factors.reduce((result, factor) => add(result, multiply(factor, offset % P)), constant));
  checkBounds(pairs, total);
  const words = pairs.flatMap(([low, high]) => low.map((limb, i) => (limb & 0xffff) | (high[i] << 16)));
  return [factors.length, total, ...words];
}

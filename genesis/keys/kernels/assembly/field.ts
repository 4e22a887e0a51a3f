// KoalaBear arithmetic on eight lanes. An element is any signed 32-bit number of the right residue.
//
// WebAssembly has no cheap high half of a product. So a result is computed twice: exactly but modulo 2^32, and roughly
// in floating point. The rough value says how many times P to take away, and what is left fits in 32 bits.

export const P: i32 = 0x7f000001;
export const LANES: u32 = 8;
export const WORD: u32 = 4 * LANES;
export const VECTOR: u32 = 16;

// Adding 1.5 * 2^52 to a double, or 1.5 * 2^23 to a float, rounds it to a whole number and leaves that in the low bits.
const ROUND_DOUBLE: f64 = 6755399441055744;
export const ROUND_FLOAT: f32 = 12582912;

// @inline
function lowDoubles(x: v128): v128 {
  return f64x2.convert_low_i32x4_s(x);
}

// @inline
function highDoubles(x: v128): v128 {
  return f64x2.convert_low_i32x4_s(v128.shuffle<u32>(x, x, 2, 3, 2, 3));
}

/** a * b, given b / P for the low and the high two lanes. The result is within P / 2 + 2^12 of zero. */
// @inline
function multiply(a: v128, b: v128, lowRatio: v128, highRatio: v128): v128 {
  const low = f64x2.add(f64x2.mul(lowDoubles(a), lowRatio), f64x2.splat(ROUND_DOUBLE));
  const high = f64x2.add(f64x2.mul(highDoubles(a), highRatio), f64x2.splat(ROUND_DOUBLE));
  const quotient = v128.shuffle<u32>(low, high, 0, 2, 4, 6);
  return i32x4.sub(i32x4.mul(a, b), i32x4.mul(quotient, i32x4.splat(P)));
}

// @inline
export function cube(x: v128): v128 {
  const lowRatio = f64x2.mul(lowDoubles(x), f64x2.splat(1.0 / P));
  const highRatio = f64x2.mul(highDoubles(x), f64x2.splat(1.0 / P));
  return multiply(multiply(x, x, lowRatio, highRatio), x, lowRatio, highRatio);
}

/** From (-P, P) to [0, P). */
// @inline
export function canonical(x: v128): v128 {
  return i32x4.min_u(x, i32x4.add(x, i32x4.splat(P)));
}

/** Within [0, P), as its arguments must be. */
// @inline
export function add(a: v128, b: v128): v128 {
  return canonical(i32x4.sub(i32x4.add(a, b), i32x4.splat(P)));
}

// Writes the width-16 matrix, whose entries are small, as straight-line AssemblyScript for four lanes.
//
// The product is computed twice: exactly but modulo 2^32, and from the top 14 bits of each input, two inputs to an
// instruction. The second says how many times P to take from the first. The bits that it drops add up to less than
// MIX_SCALE * 371 * 2^18, where 371 is the sum of a row, so each result is within 0.7 P of zero.
import { MATRIX_ROW } from "../../../dist/genesis/keys/poseidon/permutation.js";
import { circulant, P, range } from "./algebra.mjs";

/** Each of the two splits into sums and differences doubles the result. */
export const MIX_SCALE = 4;
const DROPPED_BITS = 18;
const ROUND_FLOAT_BITS = 0x4b400000;

const halves = (list) => [list.slice(0, list.length / 2), list.slice(list.length / 2)];
const zip = (a, b, combine) => a.map((x, i) => combine(x, b[i]));
const minus = (a, b) => zip(a, b, (x, y) => zip(x, y, (p, q) => p - q));

function program() {
  const lines = [];
  const constants = [];
  const value = (expression) => `t${lines.push(`const t${lines.length + 1} = ${expression};`)}`;
  const constant = (word) => {
    if (!constants.includes(word)) constants.push(word);
    return `v128.load32_splat(CONSTANTS, ${4 * constants.indexOf(word)})`;
  };
  const op = (name) => (a, b) => value(`${name}(${a}, ${b})`);
  return { lines, constants, value, constant, op };
}

/** `numbers` says how inputs are added, and how a small block of the matrix multiplies them. */
function products({ op }, numbers) {
  const [add, subtract] = [op("i32x4.add"), op("i32x4.sub")];
  // Three products of half the size instead of four.
  const toeplitz = (matrix, inputs) => {
    if (matrix.length <= numbers.blockSize) return matrix.map((row) => numbers.terms(row, inputs).reduce(add));
    const [[a, b], [c]] = halves(matrix).map((rows) => [0, 1].map((side) => rows.map((row) => halves(row)[side])));
    const [first, second] = halves(inputs);
    const shared = toeplitz(a, zip(first, second, numbers.add));
    return [...zip(shared, toeplitz(minus(b, a), second), add), ...zip(shared, toeplitz(minus(c, a), first), add)];
  };
  return function cyclic(matrix, inputs) {
    if (matrix.length === 4) return toeplitz(matrix, inputs).map(numbers.finishMean);
    const folded = (sign) => halves(matrix)[0].map((row) => zip(...halves(row), (a, b) => a + sign * b));
    const [sums, differences] = [numbers.add, numbers.subtract].map((combine) => zip(...halves(inputs), combine));
    // The sum's result is doubled by its own split; the difference's has to match it.
    const ofDifference = toeplitz(
      folded(-1).map((row) => row.map((entry) => (entry * matrix.length) / 8)),
      differences,
    );
    const ofSum = cyclic(folded(1), sums);
    return [...zip(ofSum, ofDifference, add), ...zip(ofSum, ofDifference, subtract)];
  };
}

export default function mix16Source() {
  const code = program();
  const { lines, value, constant, op } = code;
  const matrix = circulant(MATRIX_ROW[16]);
  const load = (i) => value(`v128.load(from, ${32 * i})`);
  const pack = (i) => {
    const tops = value(
      `v128.shuffle<u16>(i32x4.shr_u(${load(2 * i)}, 16), ${load(2 * i + 1)}, 0, 9, 2, 11, 4, 13, 6, 15)`,
    );
    return value(`i16x8.shr_s(${tops}, ${DROPPED_BITS - 16})`);
  };
  const rough = products(code, {
    blockSize: 4,
    add: op("i16x8.add"),
    subtract: op("i16x8.sub"),
    terms: (row, pairs) =>
      pairs.map((pair, i) =>
        value(`i32x4.dot_i16x8_s(${pair}, ${constant((row[2 * i] & 0xffff) | (row[2 * i + 1] << 16))})`),
      ),
    finishMean: (x) => x,
  })(matrix, range(8).map(pack));
  for (const [i, top] of rough.entries()) {
    const quotient = `f32x4.add(f32x4.mul(f32x4.convert_i32x4_s(${top}), f32x4.splat(${2 ** DROPPED_BITS / P})), i32x4.splat(${ROUND_FLOAT_BITS}))`;
    lines.push(`v128.store(to, i32x4.mul(${quotient}, i32x4.splat(${P})), ${32 * i});`);
  }
  const exact = products(code, {
    blockSize: 2,
    add: op("i32x4.add"),
    subtract: op("i32x4.sub"),
    terms: (row, inputs) => zip(inputs, row, (x, entry) => value(`i32x4.mul(${x}, ${constant(entry)})`)),
    // What is added here reaches every result, and cancels the rounding constant in the quotients.
    finishMean: (x) => value(`i32x4.add(${x}, ${constant(Math.imul(ROUND_FLOAT_BITS, P))})`),
  })(matrix, range(16).map(load));
  for (const [i, x] of exact.entries())
    lines.push(`v128.store(to, i32x4.sub(${x}, v128.load(to, ${32 * i})), ${32 * i});`);
  return [
    `const CONSTANTS = memory.data<i32>([${code.constants}]);`,
    "export function mix16(from: u32, to: u32): void {",
    ...lines,
    "}",
  ].join("\n");
}

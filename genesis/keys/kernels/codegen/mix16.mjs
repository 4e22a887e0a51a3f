// Writes the width-16 matrix, whose entries are small, as straight-line AssemblyScript for four lanes.
//
// Two splits into sums and differences and one Karatsuba step turn the circulant into five 4 x 4 blocks.
// The product is computed twice: exactly but modulo 2^32, and from the top 14 bits of each input, two inputs to an
// instruction. The second says how many times P to take from the first. The bits that it drops add up to less than
// MIX_SCALE * 371 * 2^18, where 371 is the sum of a row, so each result is within 0.7 P of zero.
//
// V8 puts off all arithmetic until a store needs it, so the code stores after each stage that fits the registers.
import { MATRIX_ROW } from "../../../../dist/genesis/keys/schemes/poseidon/permutation.js";
import { circulant, P, range } from "./algebra.mjs";

/** Each of the two splits doubles the result. */
export const MIX_SCALE = 4;
const DROPPED_BITS = 18;
const ROUND_FLOAT_BITS = 0x4b400000;

const halves = (list) => [list.slice(0, list.length / 2), list.slice(list.length / 2)];
const zip = (a, b, combine) => a.map((x, i) => combine(x, b[i]));
const plus = (a, b, sign = 1) => zip(a, b, (x, y) => zip(x, y, (p, q) => p + sign * q));
const quarters = (matrix) =>
  halves(matrix).flatMap((rows) => [0, 1].map((side) => rows.map((row) => halves(row)[side])));

function blocks() {
  const [left, right] = quarters(circulant(MATRIX_ROW[16]));
  const [sumLeft, sumRight] = quarters(plus(left, right));
  const difference = plus(left, right, -1);
  const [a, b, c] = quarters(plus(difference, difference));
  return [plus(sumLeft, sumRight), plus(sumLeft, sumRight, -1), a, plus(b, a, -1), plus(c, a, -1)];
}

function program() {
  const lines = [];
  const constants = [];
  let parked = 0;
  const value = (expression) => `t${lines.push(`const t${lines.length + 1} = ${expression};`)}`;
  const op = (name) => (a, b) => value(`${name}(${a}, ${b})`);
  return {
    lines,
    constants,
    value,
    op,
    constant: (word) => `v128.load32_splat(CONSTANTS + ${4 * constants.push(word) - 4})`,
    park(x) {
      lines.push(`v128.store(SCRATCH + ${16 * parked}, ${x});`);
      return `v128.load(SCRATCH + ${16 * parked++})`;
    },
  };
}

/** From inputs i, i + 4, i + 8 and i + 12 to input i of each block. */
function split({ op, park }, lanes, [x0, x1, x2, x3]) {
  const [add, subtract] = [op(`${lanes}.add`), op(`${lanes}.sub`)];
  const [s0, s1, d0, d1] = [add(x0, x2), add(x1, x3), subtract(x0, x2), subtract(x1, x3)];
  return [add(s0, s1), subtract(s0, s1), add(d0, d1), d1, d0].map(park);
}

/** From output i of each block to outputs i, i + 4, i + 8 and i + 12. */
function join({ op, value }, outputs) {
  const [add, subtract] = [op("i32x4.add"), op("i32x4.sub")];
  const [ofSum, ofDifference, shared, first, second] = outputs.map(value);
  const sums = [add(ofSum, ofDifference), subtract(ofSum, ofDifference)];
  const differences = [add(shared, first), add(shared, second)];
  return [...zip(sums, differences, add), ...zip(sums, differences, subtract)];
}

/** Each distinct constant of a stage is loaded once. */
function constantsOnce({ value, constant }) {
  const loaded = new Map();
  return (word) => loaded.get(word) ?? loaded.set(word, value(constant(word))).get(word);
}

function exactBlock(code, block, inputs, addend) {
  const [add, multiply] = [code.op("i32x4.add"), code.op("i32x4.mul")];
  const small = (matrix, xs) => {
    const constant = constantsOnce(code);
    return matrix.map((row) => zip(xs, row, (x, entry) => multiply(x, constant(entry))).reduce(add));
  };
  const [a, b, c] = quarters(block);
  const [first, second] = halves(inputs.map(code.value));
  const shared = small(a, zip(first, second, add)).map((x) => (addend ? add(x, code.constant(addend)) : x));
  const finish = (matrix, xs) => zip(shared, small(plus(matrix, a, -1), xs), add).map(code.park);
  return [...finish(b, second), ...finish(c, first)];
}

function roughBlock(code, block, inputs) {
  const constant = constantsOnce(code);
  const pairs = inputs.map(code.value);
  const term = (pair, [low, high]) => code.op("i32x4.dot_i16x8_s")(pair, constant((low & 0xffff) | (high << 16)));
  return block.map((row) => code.park(zip(pairs, halves(row), term).reduce(code.op("i32x4.add"))));
}

export default function mix16Source() {
  const code = program();
  const { lines, value } = code;
  const tops = (low, high) =>
    value(
      `i16x8.shr_s(v128.shuffle<u16>(i32x4.shr_u(${low}, 16), ${high}, 0, 9, 2, 11, 4, 13, 6, 15), ${DROPPED_BITS - 16})`,
    );
  const [exactInputs, roughInputs] = [[], []];
  for (const first of [0, 2]) {
    const groups = [first, first + 1].map((i) => range(4).map((k) => value(`v128.load(from, ${32 * (i + 4 * k)})`)));
    roughInputs.push(split(code, "i16x8", zip(...groups, tops)));
    exactInputs.push(...groups.map((group) => split(code, "i32x4", group)));
  }
  const column = (lists, i) => lists.map((list) => list[i]);
  const rough = blocks().map((block, i) => roughBlock(code, block, column(roughInputs, i)));
  // What the first block adds reaches every result, and cancels the rounding constant in the quotients.
  const exact = blocks().map((block, i) =>
    exactBlock(code, block, column(exactInputs, i), i === 0 && Math.imul(ROUND_FLOAT_BITS, P)),
  );
  for (const i of range(4)) {
    const estimates = join(code, column(rough, i));
    for (const [k, x] of join(code, column(exact, i)).entries()) {
      const ratio = `f32x4.mul(f32x4.convert_i32x4_s(${estimates[k]}), f32x4.splat(${2 ** DROPPED_BITS / P}))`;
      const multiple = `i32x4.mul(f32x4.add(${ratio}, i32x4.splat(${ROUND_FLOAT_BITS})), i32x4.splat(${P}))`;
      lines.push(`v128.store(to, i32x4.sub(${x}, ${multiple}), ${32 * (i + 4 * k)});`);
    }
  }
  return [
    `const CONSTANTS = memory.data<i32>([${code.constants}]);`,
    "const SCRATCH = memory.data(70 * 16, 16);",
    "export function mix16(from: u32, to: u32): void {",
    ...lines,
    "}",
  ].join("\n");
}

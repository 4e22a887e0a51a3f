// Derives the tables of assembly/permutation.ts from the plain permutation.
import {
  HALF_FULL_ROUNDS,
  MATRIX_ROW,
  PARTIAL_ROUNDS,
  roundConstants,
} from "../../../../dist/genesis/keys/schemes/poseidon/permutation.js";
import { PRODUCTION, spongeCapacity, TEST } from "../../../../dist/genesis/keys/schemes/poseidon/spec.js";
import {
  add,
  centred,
  circulant,
  combination,
  cubed,
  cubeRoot,
  inverse,
  multiply,
  P,
  range,
  residue,
  scaled,
  solve,
  sum,
} from "./algebra.mjs";
import { dotRow } from "./dot-rows.mjs";
import { MIX_SCALE } from "./mix16.mjs";

/**
 * Between the cubes of the fourth round and the next full round, all is linear but one cube a round. Write down those
 * first cubes, then the input and the output of each single cube, then the state at the end. Each item of that
 * sequence is a combination of a few items just before it, so the state in between is never computed.
 * The first cubes are `scaleIn` times too large, and the end state is made `scaleOut` times too large.
 */
function middleRows(width, scaleIn, scaleOut) {
  const rounds = PARTIAL_ROUNDS[width];
  // A value is a vector of factors: one for each cube, and the last for the constant 1.
  const unit = (at) => range(width + rounds + 1).map((i) => Number(i === at));
  const one = unit(width + rounds);
  const mixed = (state, round) =>
    circulant(MATRIX_ROW[width]).map((row, i) =>
      sum(combination(state, row), scaled(one, roundConstants(width)[round][i])),
    );
  const sequence = range(width).map((i) => scaled(unit(i), scaleIn));
  const rows = [];
  const append = (value, length) => {
    const factors = solve([...sequence.slice(-length), one], value);
    rows.push(dotRow(factors.slice(0, -1), factors.at(-1)));
    sequence.push(value);
  };
  let state = mixed(range(width).map(unit), HALF_FULL_ROUNDS);
  for (const round of range(rounds)) {
    append(state[0], width + Math.min(round, width - 1));
    sequence.push(unit(width + round));
    state = mixed([sequence.at(-1), ...state.slice(1)], HALF_FULL_ROUNDS + round + 1);
  }
  const longest = width + Math.min(rounds, width - 1);
  for (const [i, value] of state.entries()) append(scaled(value, scaleOut), Math.min(longest, 2 * width - 1 - i));
  return rows.flat();
}

/** What follows the matrix in each full round outside the middle: the next round's constants. */
function followingConstants(width) {
  const constants = roundConstants(width);
  return [...constants.slice(1, HALF_FULL_ROUNDS), ...constants.slice(1 - HALF_FULL_ROUNDS), Array(width).fill(0)];
}

/**
 * mix16 multiplies by MIX_SCALE as well. Cubing turns one common scale into another, so the state just stays scaled,
 * and the middle sets the scale from which the last rounds arrive at 1. Constants are added before the matrix.
 */
function tables16() {
  const forward = (scale) => multiply(cubed(scale), MIX_SCALE);
  const backward = (scale) => cubeRoot(multiply(scale, inverse(MIX_SCALE)));
  const early = range(3).reduce((scales) => [...scales, forward(scales.at(-1))], [1]);
  const late = range(4).reduce((scales) => [backward(scales[0]), ...scales], [1]);
  const scalesBefore = [...early.slice(0, -1), ...late.slice(0, -1)];
  const matrix = circulant(MATRIX_ROW[16]);
  const columns = range(16).map((j) => matrix.map((row) => row[j]));
  return {
    ADDENDS_16: followingConstants(16).flatMap((constants, i) =>
      scaled(solve(columns, constants), cubed(scalesBefore[i])).map(centred),
    ),
    MIDDLE_16: middleRows(16, cubed(early.at(-1)), late[0]),
  };
}

/** For each round, twelve rows for the sum of the state's halves and twelve for their difference. */
function mixRows24() {
  const folded = (vector, sign) =>
    range(12).map((i) => multiply(add(vector[i], residue(sign * vector[i + 12])), inverse(2)));
  const matrix = circulant(MATRIX_ROW[24]).slice(0, 12);
  return followingConstants(24).flatMap((constants) =>
    [1, -1].flatMap((sign) => matrix.flatMap((row, i) => dotRow(folded(row, sign), folded(constants, sign)[i]))),
  );
}

export default function tablesSource() {
  const wordWeights = [96n, 64n, 32n, 0n].map((bits) => Number((1n << bits) % BigInt(P)));
  const tables = {
    FIRST_16: roundConstants(16)[0].map((constant) => constant - P),
    FIRST_24: roundConstants(24)[0].map((constant) => constant - P),
    ...tables16(),
    MIDDLE_24: middleRows(24, 1, 1),
    MIX_24: mixRows24(),
    WIDE_NUMBER: dotRow(wordWeights, 0, 0x80008000),
    PRODUCTION_CAPACITY: spongeCapacity(PRODUCTION.chains),
    TEST_CAPACITY: spongeCapacity(TEST.chains),
  };
  return [
    ...Object.entries(tables).map(([name, words]) => `export const ${name} = memory.data<i32>([${words}]);`),
    `export function spongeCapacity(chains: u32): u32 { return chains == ${TEST.chains} ? TEST_CAPACITY : PRODUCTION_CAPACITY; }`,
  ].join("\n");
}

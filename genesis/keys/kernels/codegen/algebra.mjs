// Linear algebra modulo P, for the tables. It uses the plain version, which the compiler has already built.
import { add, multiply, P } from "../../../../dist/genesis/keys/schemes/poseidon/permutation.js";

export { add, multiply, P };

export const range = (length) => [...Array(length).keys()];
export const residue = (x) => ((x % P) + P) % P;
export const centred = (x) => (residue(x) > P / 2 ? residue(x) - P : residue(x));

function power(base, exponent) {
  if (exponent === 0) return 1;
  const square = power(multiply(base, base), Math.floor(exponent / 2));
  return exponent % 2 === 0 ? square : multiply(square, base);
}

export const inverse = (x) => power(x, P - 2);
export const cubed = (x) => power(x, 3);
export const cubeRoot = (x) => power(x, (2 * P - 1) / 3);
export const scaled = (vector, factor) => vector.map((x) => multiply(x, residue(factor)));
export const sum = (a, b) => a.map((x, i) => add(x, b[i]));
export const combination = (vectors, factors) => vectors.map((vector, i) => scaled(vector, factors[i])).reduce(sum);
export const circulant = (row) => row.map((_, i) => row.map((_, j) => row.at(j - i)));

/** The factors that combine `vectors` to `target`. */
export function solve(vectors, target) {
  let rows = target.map((x, i) => [...vectors.map((vector) => vector[i]), x]);
  for (const column of vectors.keys()) {
    const found = rows.findIndex((row, i) => i >= column && row[column] !== 0);
    if (found < 0) throw new Error("The vectors are not independent");
    const pivot = scaled(rows[found], inverse(rows[found][column]));
    rows[found] = rows[column];
    rows = rows.map((row, i) =>
      i === column ? pivot : row[column] === 0 ? row : sum(row, scaled(pivot, -row[column])),
    );
  }
  if (rows.slice(vectors.length).some((row) => row.at(-1) !== 0)) throw new Error("The vectors do not span the target");
  return vectors.map((_, i) => rows[i].at(-1));
}

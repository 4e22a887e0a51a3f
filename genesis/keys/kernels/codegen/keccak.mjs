// Writes one round of Keccak-f[1600] (FIPS 202) as straight-line AssemblyScript, for two states side by side.
const FIVE = [0, 1, 2, 3, 4];

function rotationOffsets() {
  const offsets = Array(25).fill(0);
  for (let t = 0, x = 1, y = 0; t < 24; t++, [x, y] = [y, (2 * x + 3 * y) % 5])
    offsets[x + 5 * y] = (((t + 1) * (t + 2)) / 2) % 64;
  return offsets;
}

function roundConstants() {
  let register = 1;
  return Array.from({ length: 24 }, () => {
    let constant = 0n;
    for (let j = 0; j < 7; j++) {
      constant |= BigInt(register & 1) << BigInt(2 ** j - 1);
      register = ((register << 1) ^ (register & 0x80 ? 0x71 : 0)) & 0xff;
    }
    return `0x${constant.toString(16)}`;
  });
}

const lane = (x, y) => `v128.load(from, ${16 * (x + 5 * y)})`;
const xor = (a, b) => `v128.xor(${a}, ${b})`;
const rotate = (x, bits) => (bits === 0 ? x : `v128.or(i64x2.shl(${x}, ${bits}), i64x2.shr_u(${x}, ${64 - bits}))`);

function plane(y) {
  const moved = FIVE.map((x) => {
    const column = (x + 3 * y) % 5;
    return `b${x} = ${xor(lane(column, x), `d${column}`)}; b${x} = ${rotate(`b${x}`, rotationOffsets()[column + 5 * x])};`;
  });
  const mixed = FIVE.map((x) => {
    const value = xor(`b${x}`, `v128.andnot(b${(x + 2) % 5}, b${(x + 1) % 5})`);
    return `v128.store(to, ${x + y === 0 ? xor(value, "v128.load64_splat(constant)") : value}, ${16 * (x + 5 * y)});`;
  });
  return [...moved, ...mixed];
}

export default function keccakSource() {
  return [
    `export const ROUND_CONSTANTS = memory.data<u64>([${roundConstants()}]);`,
    "export function keccakRound(from: u32, to: u32, constant: u32): void {",
    ...FIVE.map((x) => `let b${x} = ${FIVE.map((y) => lane(x, y)).reduce(xor)};`),
    ...FIVE.map((x) => `const d${x} = ${xor(`b${(x + 4) % 5}`, rotate(`b${(x + 1) % 5}`, 1))};`),
    ...FIVE.flatMap(plane),
    "}",
  ].join("\n");
}

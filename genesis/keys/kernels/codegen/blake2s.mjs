// Writes BLAKE2s (RFC 7693) as straight-line AssemblyScript. Each v128 holds one word of four separate hashes.
const IV = [0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19];
const START = [IV[0] ^ 0x01010020, ...IV.slice(1)];
const SCHEDULE = [
  "0123456789abcdef",
  "ea489fd61c02b753",
  "b8c052fdae367194",
  "7931dcbe265a40f8",
  "905724afe1bc683d",
  "2c6a0b834d75fe19",
  "c51fed4a0763928b",
  "db7ec13950f4862a",
  "6fe9b308c2d714a5",
  "a2847615fb9e3cd0",
];
const QUARTERS = ["048c", "159d", "26ae", "37bf", "05af", "16bc", "278d", "349e"];

const digits = (text) => [...text].map((digit) => Number.parseInt(digit, 16));
const splat = (value) => `i32x4.splat(${value | 0})`;

function rotate(x, bits) {
  const bytes = Array.from({ length: 16 }, (_, i) => (i & ~3) | ((i + bits / 8) & 3));
  if (bits % 8 === 0) return `v128.swizzle(${x}, i8x16(${bytes}))`;
  return `v128.or(i32x4.shr_u(${x}, ${bits}), i32x4.shl(${x}, ${32 - bits}))`;
}

function rounds(zeroWords) {
  const half = ([a, b, c, d], word, first, second) => [
    zeroWords.includes(word) ? "" : `v${a} = i32x4.add(v${a}, m${word});`,
    `v${a} = i32x4.add(v${a}, v${b}); v${d} = v128.xor(v${d}, v${a}); v${d} = ${rotate(`v${d}`, first)};`,
    `v${c} = i32x4.add(v${c}, v${d}); v${b} = v128.xor(v${b}, v${c}); v${b} = ${rotate(`v${b}`, second)};`,
  ];
  return SCHEDULE.map(digits).flatMap((words) =>
    QUARTERS.map(digits).flatMap((quarter, i) => [
      ...half(quarter, words[2 * i], 16, 12),
      ...half(quarter, words[2 * i + 1], 8, 7),
    ]),
  );
}

function compression({ signature, state, counter, isLast, zeroWords = [], outputWords }) {
  const lower = IV.map(splat);
  lower[4] = `i32x4.splat(${IV[4] | 0} ^ ${counter})`;
  lower[6] = `i32x4.splat(${isLast} ? ${~IV[6]} : ${IV[6] | 0})`;
  const output = state.slice(0, outputWords).map((word, i) => `v128.xor(${word}, v128.xor(v${i}, v${i + 8}))`);
  return [
    `export function ${signature}: void {`,
    ...[...state, ...lower].map((word, i) => `let v${i} = ${word};`),
    ...Array.from({ length: 16 }, (_, i) =>
      zeroWords.includes(i) ? "" : `const m${i} = v128.load(block, ${16 * i});`,
    ),
    ...rounds(zeroWords),
    ...output.map((word, i) => `v128.store(out, ${word}, ${16 * i});`),
    "}",
  ].join("\n");
}

export default function blake2sSource() {
  const oneBlock = { state: START.map(splat), isLast: true, outputWords: 4 };
  return [
    compression({ ...oneBlock, signature: "hash64(block: u32, out: u32)", counter: 64 }),
    compression({
      ...oneBlock,
      signature: "hash48(block: u32, out: u32)",
      counter: 48,
      zeroWords: [2, 12, 13, 14, 15],
    }),
    compression({
      signature: "absorb(block: u32, out: u32, counter: i32, isLast: bool)",
      state: START.map((_, i) => `v128.load(out, ${16 * i})`),
      counter: "counter",
      isLast: "isLast",
      outputWords: 8,
    }),
    `export function begin(out: u32): void { ${START.map((word, i) => `v128.store(out, ${splat(word)}, ${16 * i});`).join(" ")} }`,
  ].join("\n");
}

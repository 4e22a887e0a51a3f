// A kernel computes four hashes at once: each v128 holds the same 32-bit word of all four.
export const WORD: usize = 16;

/** The caller writes a key's secrets here. */
export const SECRETS: usize = memory.data(128, 16);
/** Room for 4096 nodes of 32 bytes, and for the lanes that run past the last. */
export const NODES: usize = memory.data(4104 * 32, 16);

export function fourFrom(first: u32): v128 {
  return i32x4.add(i32x4.splat(first), i32x4(0, 1, 2, 3));
}

/** Gives every lane the same words. */
export function broadcast(to: usize, from: usize, words: usize): void {
  for (let i: usize = 0; i < words; i++) v128.store(to + i * WORD, v128.load32_splat(from + i * 4));
}

/** Reads four consecutive records of `words` words, one into each lane. */
export function gather(to: usize, from: usize, words: usize): void {
  for (let lane: usize = 0; lane < 4; lane++) {
    for (let i: usize = 0; i < words; i++)
      store<u32>(to + i * WORD + lane * 4, load<u32>(from + (lane * words + i) * 4));
  }
}

export function scatter(to: usize, from: usize, words: usize): void {
  for (let lane: usize = 0; lane < 4; lane++) {
    for (let i: usize = 0; i < words; i++)
      store<u32>(to + (lane * words + i) * 4, load<u32>(from + i * WORD + lane * 4));
  }
}

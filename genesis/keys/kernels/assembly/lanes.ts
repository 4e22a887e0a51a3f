// A kernel computes several hashes at once. A "word" holds the same 32 bits of each of them, side by side.

/** The caller writes a key's secrets here. */
export const SECRETS = u32(memory.data(128, 16));
/** Room for 4096 nodes of 32 bytes, and for the lanes that run past the last. */
export const NODES = u32(memory.data(4128 * 32, 16));

/** Reads one record of `words` words into each lane. The records lie `stride` bytes apart: 0 gives all the same. */
export function gather(to: u32, from: u32, stride: u32, words: u32, lanes: u32): void {
  for (let i: u32 = 0; i < words; i++) {
    for (let lane: u32 = 0; lane < lanes; lane++)
      store<u32>(to + (i * lanes + lane) * 4, load<u32>(from + lane * stride + i * 4));
  }
}

/** Writes the lanes as consecutive records. */
export function scatter(to: u32, from: u32, words: u32, lanes: u32): void {
  for (let i: u32 = 0; i < words; i++) {
    for (let lane: u32 = 0; lane < lanes; lane++)
      store<u32>(to + (lane * words + i) * 4, load<u32>(from + (i * lanes + lane) * 4));
  }
}

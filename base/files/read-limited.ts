import { closeSync, constants, fstatSync, openSync, readSync } from "node:fs";
import { systemCodeOf } from "../errors.ts";

export const MB = 2 ** 20;
/** For any file that users write or name, unless its reader states another limit. */
export const MAX_FILE_BYTES = 10 * MB;

const CHUNK_BYTES = 64 * 1024;
const PIPE_SECONDS = 5;

/** Like the error of a system call, so that callers treat it as they treat any file that cannot be read. */
function refusal(code: "EFBIG" | "ETIMEDOUT", path: string, problem: string): Error {
  return Object.assign(new Error(`${path} ${problem}`), { code, path, syscall: "read" });
}

/** Reads a file whole, but no further than the limit. So a huge file, `/dev/zero` or a silent pipe is soon refused. */
export function readLimited(file: string, maxBytes = MAX_FILE_BYTES): Buffer {
  const tooLarge = (): Error => refusal("EFBIG", file, `is larger than the limit of ${Math.round(maxBytes / MB)} MB`);
  // Without O_NONBLOCK, a pipe that nobody writes to would block even Ctrl-C.
  const descriptor = openSync(file, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const stats = fstatSync(descriptor);
    if (stats.size > maxBytes) throw tooLarge();
    const deadline = Date.now() + PIPE_SECONDS * 1000;
    const buffer = Buffer.allocUnsafe(stats.isFile() ? stats.size + 1 : CHUNK_BYTES);
    const chunks: Buffer[] = [];
    for (let length = 0; length <= maxBytes; ) {
      const count = readIfReady(descriptor, buffer);
      const lacksWriter = count === 0 && length === 0 && stats.isFIFO();
      if (count === 0 && !lacksWriter) return Buffer.concat(chunks);
      if (count) {
        chunks.push(Buffer.from(buffer.subarray(0, count)));
        length += count;
      } else if (Date.now() < deadline) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
      else throw refusal("ETIMEDOUT", file, `is a pipe or a device that gave no whole text within ${PIPE_SECONDS} s`);
    }
    throw tooLarge();
  } finally {
    closeSync(descriptor);
  }
}

function readIfReady(descriptor: number, buffer: Buffer): number | undefined {
  try {
    return readSync(descriptor, buffer);
  } catch (error) {
    if (systemCodeOf(error) === "EAGAIN") return undefined;
    throw error;
  }
}

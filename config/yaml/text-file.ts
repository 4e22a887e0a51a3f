import { open } from "node:fs/promises";
import { messageOf, systemCodeOf } from "../../base/errors.ts";
import { MAX_FILE_BYTES } from "../limits.ts";
import { fileError } from "./problems.ts";

export interface Encoding {
  /** "utf-8" also stands for legacy code pages, which agree with it outside comments. */
  readonly name: "utf-8" | "utf-16le" | "utf-16be";
  /** The length of the byte-order mark. */
  readonly markBytes: number;
}

const CAUSE_BY_SYSTEM_CODE: Readonly<Record<string, string>> = {
  ENOENT: "The file does not exist. Check its path.",
  ENOTDIR: "The file does not exist. Check its path.",
  EISDIR: "This is a folder. Name a YAML file.",
  EACCES: "The file cannot be read. Give your user access to it.",
};

/** Reads no further than the size limit, so that a huge file or an endless pipe is refused at once. */
export async function readLimited(file: string): Promise<Buffer> {
  const buffer = Buffer.allocUnsafe(MAX_FILE_BYTES + 1);
  let length = 0;
  try {
    const handle = await open(file);
    try {
      for (let last = -1; length !== last && length < buffer.length; ) {
        last = length;
        length += (await handle.read(buffer, length, buffer.length - length)).bytesRead;
      }
    } finally {
      await handle.close();
    }
  } catch (error) {
    const cause = CAUSE_BY_SYSTEM_CODE[systemCodeOf(error) ?? ""];
    throw fileError(file, 1, cause ?? `The file cannot be read: ${messageOf(error)}.`);
  }
  checkSize(length, file);
  return buffer.subarray(0, length);
}

export function checkSize(bytes: number, file: string): void {
  if (bytes > MAX_FILE_BYTES) {
    throw fileError(file, 1, "The file is larger than the limit of 10 MB. Check that it is the right one.");
  }
}

/** As YAML 1.2 has it: by the byte-order mark, else by the zero half of the first character. */
export function encodingOf([first, second, third]: Uint8Array): Encoding {
  if (first === 0xff && second === 0xfe) return { name: "utf-16le", markBytes: 2 };
  if (first === 0xfe && second === 0xff) return { name: "utf-16be", markBytes: 2 };
  if (first === 0) return { name: "utf-16be", markBytes: 0 };
  if (second === 0) return { name: "utf-16le", markBytes: 0 };
  return { name: "utf-8", markBytes: first === 0xef && second === 0xbb && third === 0xbf ? 3 : 0 };
}

/** Bytes of a legacy code page become U+FFFD, which the parser accepts in comments only. */
export function decodeText(bytes: Uint8Array): string {
  return new TextDecoder(encodingOf(bytes).name).decode(bytes);
}

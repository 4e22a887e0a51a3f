import { messageOf, systemCodeOf } from "../../base/errors.ts";
import { MAX_FILE_BYTES, readLimited } from "../../base/files/read-limited.ts";
import { fileError } from "./problems.ts";

export interface Encoding {
  /** "utf-8" also stands for legacy code pages, which agree with it outside comments. */
  readonly name: "utf-8" | "utf-16le" | "utf-16be";
  /** The length of the byte-order mark. */
  readonly markBytes: number;
}

const TOO_LARGE = "The file is larger than the limit of 10 MB. Check that it is the right one.";
const CAUSE_BY_SYSTEM_CODE: Readonly<Record<string, string>> = {
  ENOENT: "The file does not exist. Check its path.",
  ENOTDIR: "The file does not exist. Check its path.",
  EISDIR: "This is a folder. Name a YAML file.",
  EFBIG: TOO_LARGE,
  EACCES: "The file cannot be read. Give your user access to it.",
};

export function readYamlBytes(file: string): Buffer {
  try {
    return readLimited(file);
  } catch (error) {
    const cause = CAUSE_BY_SYSTEM_CODE[systemCodeOf(error) ?? ""];
    throw fileError(file, 1, cause ?? `The file cannot be read: ${messageOf(error)}.`);
  }
}

export function checkSize(bytes: number, file: string): void {
  if (bytes > MAX_FILE_BYTES) throw fileError(file, 1, TOO_LARGE);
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

import { createReadStream } from "node:fs";
import { pipeline, type Readable } from "node:stream";
import { StringDecoder } from "node:string_decoder";
import { createGunzip } from "node:zlib";
import { messageOf } from "../../base/errors.ts";
import { MAX_LINE_LENGTH } from "./text.ts";
import type { Triage } from "./triage.ts";
import { unwrapper } from "./wrappers.ts";

export interface LogFile {
  readonly node: string;
  readonly client?: string;
  /** The files of one node and stream are read as one text, so list a rotated log's oldest file first. */
  readonly stream?: string;
  /** It is unpacked if it ends in `.gz`. */
  readonly path: string;
}

/** V8 keeps a string of over 128 KiB apart, and frees it later. */
const CHUNK_BYTES = 120 * 1024;
/** More than any time stamp that is taken off before a line is cut. */
const KEPT_LENGTH = 2 * MAX_LINE_LENGTH;
const MAX_NODES_IN_FILE = 1000;

export async function addFiles(triage: Triage, files: readonly LogFile[], signal?: AbortSignal): Promise<void> {
  for (const file of files) {
    try {
      await addFile(triage, file, createReadStream(file.path, { highWaterMark: CHUNK_BYTES, signal }));
    } catch (error) {
      signal?.throwIfAborted();
      triage.addUnread(`${file.path} could not be read to its end: ${messageOf(error)}`);
    }
  }
}

/** Lines that name their node go to that one. If all do, the file's own name is not listed as a node. */
export async function addFile(triage: Triage, file: LogFile, bytes: Readable): Promise<void> {
  const { node, client, stream = "", path } = file;
  const unwrap = unwrapper();
  const named = new Set<string>();
  const add = (name: string, text: string, inStream = stream): void => {
    if (!named.has(name)) {
      named.add(name);
      triage.addNode(name, name === node ? client : undefined);
    }
    triage.addLine(name, inStream, text);
  };
  try {
    await readLines(path.endsWith(".gz") ? gunzipped(bytes) : bytes, (line) => {
      const inner = unwrap(line);
      const isListed = inner?.node !== undefined && (named.has(inner.node) || named.size < MAX_NODES_IN_FILE);
      add(isListed ? inner.node : node, inner?.text ?? line, inner?.stream);
    });
  } finally {
    if (named.size === 0) triage.addNode(node, client);
  }
}

/** An error of either stream reaches the reader. */
const gunzipped = (bytes: Readable): Readable => pipeline(bytes, createGunzip({ chunkSize: CHUNK_BYTES }), () => {});

/** Takes any line ends, broken UTF-8, and the UTF-16 that PowerShell writes. Only the start of a long line is kept. */
export async function readLines(chunks: AsyncIterable<Buffer>, onLine: (line: string) => void): Promise<void> {
  let decoder: StringDecoder | undefined;
  let unfinished = "";
  let endedInReturn = false;
  for await (const chunk of chunks) {
    const isFirst = !decoder;
    decoder ??= new StringDecoder(chunk[0] === 0xff && chunk[1] === 0xfe ? "utf16le" : "utf8");
    let text = decoder.write(chunk);
    if ((isFirst && text[0] === "\ufeff") || (endedInReturn && text[0] === "\n")) text = text.slice(1);
    endedInReturn = text.endsWith("\r");
    const lines = text.split(text.includes("\r") ? /\r\n?|\n/ : "\n");
    lines[0] = unfinished.length < KEPT_LENGTH ? unfinished + lines[0] : unfinished;
    unfinished = lines.pop() ?? "";
    for (const line of lines) onLine(line);
  }
  if (unfinished) onLine(unfinished);
}

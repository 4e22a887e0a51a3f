// Reads a bundle as a stream. Nothing is unpacked to the disk, so an archive from anyone is safe to open.
import { createReadStream } from "node:fs";
import { PassThrough } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import tar from "tar-stream";

/** Calls `onFile` for each file of a `.tar.gz`, one after another. What it leaves unread is skipped. */
export async function readArchive(
  file: string,
  onFile: (path: string, bytes: PassThrough) => Promise<void> | undefined,
  signal?: AbortSignal,
): Promise<void> {
  const entries = tar.extract();
  let current: PassThrough | undefined;
  entries.on("entry", ({ name, type }, source, next) => {
    const bytes = source.pipe(new PassThrough());
    current = bytes;
    const reading = type === "file" ? onFile(name, bytes) : undefined;
    if (reading) reading.then(next, (error) => entries.destroy(error));
    else bytes.on("end", next).resume();
  });
  try {
    await pipeline(createReadStream(file), createGunzip({ chunkSize: 64 * 1024 }), entries, { signal });
  } finally {
    current?.destroy();
  }
}

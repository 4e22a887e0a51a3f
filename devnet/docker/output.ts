// dockerode holds a finished log in memory, and splits it by recursion. So this reads the engine's stream itself.
import type { Readable } from "node:stream";
import { type Engine, ignoring } from "./engine.ts";

const HEADER_BYTES = 8;
const STDERR = 2;

export interface OutputSinks {
  readonly stdout: NodeJS.WritableStream;
  readonly stderr: NodeJS.WritableStream;
}

/** Copies what a container wrote between two times, in Unix seconds. */
export async function copyOutput(
  engine: Engine,
  id: string,
  sinks: OutputSinks,
  since: number,
  until: number,
): Promise<void> {
  const frames = await openOutput(engine, id, { since, until }).catch(ignoring(404, 409));
  if (frames) await splitFrames(frames, sinks);
}

/** Copies a container's output, from `since` (Unix seconds) until it stops or the connection ends. */
export async function followOutput(
  engine: Engine,
  id: string,
  sinks: OutputSinks,
  since = 0,
  signal?: AbortSignal,
): Promise<void> {
  await splitFrames(await openOutput(engine, id, { follow: true, since }, signal), sinks).catch(() => {});
}

function openOutput(engine: Engine, id: string, query: object, abortSignal?: AbortSignal): Promise<Readable> {
  const request = {
    path: `/containers/${id}/logs?`,
    method: "GET",
    isStream: true,
    statusCodes: { 200: true, 404: "no such container", 500: "server error" },
    options: { stdout: true, stderr: true, ...query },
    abortSignal,
  };
  return new Promise((resolve, reject) =>
    engine.docker.modem.dial(request, (error, stream) => (error ? reject(error) : resolve(stream as Readable))),
  );
}

/** The engine sends both streams as one. Each frame has a header with its stream and its length. */
export async function splitFrames(frames: AsyncIterable<Buffer>, sinks: OutputSinks): Promise<void> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of frames) {
    rest = Buffer.concat([rest, chunk]);
    const parts = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
    while (rest.length >= HEADER_BYTES) {
      const end = HEADER_BYTES + rest.readUInt32BE(4);
      if (rest.length < end) break;
      parts[rest[0] === STDERR ? "stderr" : "stdout"].push(rest.subarray(HEADER_BYTES, end));
      rest = rest.subarray(end);
    }
    for (const stream of ["stdout", "stderr"] as const) {
      if (parts[stream].length > 0)
        await new Promise((resolve) => sinks[stream].write(Buffer.concat(parts[stream]), resolve));
    }
  }
}

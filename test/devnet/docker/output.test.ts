import { Readable, Writable } from "node:stream";
import { expect, test } from "vitest";
import { splitFrames } from "../../../devnet/docker/output.ts";

function frame(stream, text) {
  const header = Buffer.from([stream, 0, 0, 0, 0, 0, 0, 0]);
  header.writeUInt32BE(text.length, 4);
  return Buffer.concat([header, Buffer.from(text)]);
}

test.each([7, 1000, 10_000_000])("20,000 frames are split by stream, from chunks of %i bytes", async (size) => {
  const lines = Array.from({ length: 20_000 }, (_, place) => `line ${place}\n`);
  const bytes = Buffer.concat(lines.map((line, place) => frame(1 + (place % 2), line)));
  const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
    bytes.subarray(at * size, (at + 1) * size),
  );
  const texts = ["", ""];
  const [stdout, stderr] = [0, 1].map(
    (side) =>
      new Writable({
        write(chunk, _encoding, done) {
          texts[side] += chunk;
          done();
        },
      }),
  );
  await splitFrames(Readable.from(chunks), { stdout, stderr });
  expect(texts).toEqual([0, 1].map((side) => lines.filter((_, place) => place % 2 === side).join("")));
});

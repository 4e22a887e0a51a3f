import { readdirSync, readFileSync, renameSync, statSync } from "node:fs";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { logOffsetsOf, readLogs } from "../../../../devnet/runners/local/logs/reader.ts";
import { logWriter } from "../../../../devnet/runners/local/logs/writer.ts";
import { tempDir } from "../../../support/folders.ts";
import { until } from "../../../support/until.ts";

const end = (writer) => new Promise((resolve) => writer.end(resolve));

async function linesOf(dir, query = {}, offsets = undefined) {
  const lines = [];
  await readLogs([{ name: "a", dir, offsets }], query, ({ text }) => lines.push(text));
  return lines;
}

test("colour codes and characters survive any split into chunks", async () => {
  const bytes = Buffer.from("\x1b[32mé→ok\x1b[0m\n\x1b[1;31mlast, unfinished\x1b[0m");
  const property = fc.asyncProperty(fc.uniqueArray(fc.nat(bytes.length)), async (cuts) => {
    const file = join(tempDir(), "stdout.log");
    const writer = logWriter(file);
    const edges = [0, ...cuts.toSorted((a, b) => a - b), bytes.length];
    for (const [place, edge] of edges.slice(1).entries()) writer.write(bytes.subarray(edges[place], edge));
    await end(writer);
    expect(readFileSync(file, "utf8")).toBe("é→ok\nlast, unfinished\n");
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

test("a log is capped at two files, and is read across them", async () => {
  const dir = tempDir();
  const writer = logWriter(join(dir, "stdout.log"), 100);
  for (let line = 1000; line < 1105; line++) writer.write(`${line}\n`);
  await end(writer);
  expect(readdirSync(dir).map((file) => statSync(join(dir, file)).size)).toEqual([25, 100]);
  expect(await linesOf(dir)).toEqual(Array.from({ length: 25 }, (_, place) => String(1080 + place)));
  expect(await linesOf(dir, { tail: 7 })).toEqual(["1098", "1099", "1100", "1101", "1102", "1103", "1104"]);
  expect(await linesOf(dir, { tail: 0 })).toEqual([]);
});

test("a follower begins at the given offsets and loses no line to a rotation", async () => {
  const dir = tempDir();
  const writer = logWriter(join(dir, "stdout.log"), 20);
  writer.write("earlier run\n");
  const done = new AbortController();
  const lines = [];
  const following = readLogs(
    [{ name: "a", dir, offsets: logOffsetsOf(dir) }],
    { follow: true, signal: done.signal },
    ({ text }) => lines.push(text),
  );
  writer.write("fills the first file\n");
  writer.write("second file\n");
  await until("both lines came", () => lines.length >= 2);
  done.abort();
  await following;
  expect(lines).toEqual(["fills the first file", "second file"]);
});

test("a tail is the end of all the lines, across chunks and both files", async () => {
  const all = Array.from({ length: 9000 }, (_, place) => (place % 7 ? `${place}`.padEnd(place % 90, "é") : ""));
  const text = (lines) => lines.map((line) => `${line}\n`).join("");
  const dir = tempDir({ "stdout.log.1": text(all.slice(0, 5000)), "stdout.log": `${text(all.slice(5000))}unfinished` });
  for (const tail of [1, 2500, 3999, 4000, 4001, 8999, 9000, 9001])
    expect(await linesOf(dir, { tail })).toEqual(all.slice(-tail));
});

test("the reader waits for a slow taker, and loses nothing to a rotation meanwhile", async () => {
  const dir = tempDir({ "stdout.log.1": "old\n".repeat(100_000), "stdout.log": "new\n" });
  const release = {};
  const taken = new Promise((resolve) => {
    release.resolve = resolve;
  });
  const lines = [];
  const reading = readLogs([{ name: "a", dir }], {}, ({ text }) => lines.push(text) && taken);
  await nextTurn();
  expect(lines.length).toBeLessThan(50_000);
  renameSync(join(dir, "stdout.log"), join(dir, "stdout.log.1"));
  release.resolve();
  await reading;
  expect([lines.length, lines.at(-1)]).toEqual([100_001, "new"]);
});

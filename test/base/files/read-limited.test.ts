import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { MB, readLimited } from "../../../base/files/read-limited.ts";
import { tempDir } from "../../support/folders.ts";

function namedPipe() {
  const pipe = join(tempDir(), "pipe");
  execFileSync("mkfifo", [pipe]);
  return pipe;
}

test("a file of exactly the limit is read, and one byte more is refused", () => {
  const dir = tempDir({ full: "x".repeat(MB), over: "x".repeat(MB + 1), empty: "" });
  expect(readLimited(join(dir, "full"), MB)).toHaveLength(MB);
  expect(readLimited(join(dir, "empty"))).toHaveLength(0);
  expect(() => readLimited(join(dir, "over"), MB)).toThrow(/over is larger than the limit of 1 MB/);
  expect(() => readLimited("/dev/zero")).toThrow(/larger than the limit of 10 MB/);
});

test("a pipe is read to its end, also when its writer is late and slow", async () => {
  const pipe = namedPipe();
  const writer = execa("sh", ["-c", 'sleep 0.1; { echo one; sleep 0.1; echo two; } > "$0"', pipe]);
  expect(String(readLimited(pipe))).toBe("one\ntwo\n");
  await writer;
});

test("a pipe that nobody writes to is refused", () => {
  expect(() => readLimited(namedPipe())).toThrow(/is a pipe or a device that gave no whole text within 5 s/);
});

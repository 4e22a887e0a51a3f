import fc from "fast-check";
import { expect, test } from "vitest";
import { readLines } from "../../../monitor/triage/files.ts";
import { summarizeTriage } from "../../../monitor/triage/summary.ts";
import { Triage } from "../../../monitor/triage/triage.ts";
import { at, formats, nodeOf, triageOf } from "./support.ts";

test("repeats share a template, and the most frequent comes first", () => {
  const dial = (second, peer, port) =>
    `${at(second)} WARN dial of ${peer} at 10.0.0.${second}:${port} failed after ${port}ms`;
  const { messages, firstError } = nodeOf([
    `${at(1)} ERROR no state for 0xab12 or deadbeef in [1, 2, 3]`,
    "  because of this",
    `${at(2)} INFO an ERROR in a message is no error`,
    dial(3, "16Uiu2HAkvi2sxT75Bpq1c7yV2FjnSQJJ432d6jeshbmfdJss1i6f", 9001),
    dial(4, "16Uiu2HAmPQhkD6Zg5Co2ee8ShshkiY4tDePKFARPpCS2oKSLj1E1", 80),
  ]);
  expect(messages).toMatchObject([
    { level: "warning", count: 2, template: "dial of * at * failed after *" },
    { level: "error", count: 1, template: "no state for * or * in [*]", example: `${firstError}\n  because of this` },
  ]);
  expect(firstError).toBe(`${at(1)} ERROR no state for 0xab12 or deadbeef in [1, 2, 3]`);
});

test.each([
  ["2026-07-01 10:00:00,123 - app - WARNING - disk slow", "warning"],
  ["2026/07/01 10:00:00 [error] disk slow", "error"],
  ["[2026-07-01T10:00:00Z WARN  ] disk slow", "warning"],
  ["Jul 01 10:00:00.123 ERRO disk slow", "error"],
  ["WARN [07-01|10:00:00.123] disk slow", "warning"],
  ["WRN 2026-07-01 10:00:00.123+00:00 disk slow", "warning"],
  ['time="2026-07-01T10:00:00Z" level=error disk slow', "error"],
  ['{"ts":"2026-07-01T10:00:00Z","level":"warn","msg":"disk slow"}', "warning"],
  ["E0701 10:00:00.123456 17 disk slow", "error"],
  ["error: disk slow", "error"],
  ["2026-07-01T10:00:00.123456789Z [WARN] disk slow", "warning"],
  ["\x1b[2m10:00:00\x1b[0m \x1b[33m WARN\x1b[0m disk \\x1b[1mslow\\x1b[0m", "warning"],
])("an unknown format still has levels: %s", (line, level) => {
  expect(nodeOf([line, line]).messages).toMatchObject([{ level, template: "disk slow", count: 2 }]);
});

test.each([
  "10:00:00 INFO handled the error: none",
  "10:00:00 errors=0 last_error=none RUST_LOG=WARN",
  "10:00:00 INFO thread 'main' panicked at nothing",
  "no error so far",
  "Error count 0",
  '{"level":"info","msg":"ERROR"}',
])("this is no trouble: %s", (line) => {
  expect(nodeOf(line)).toMatchObject({ messages: [], crashes: [], firstError: null });
});

test.each([
  "thread 'tokio-runtime-worker' (41) panicked at src/store.rs:10:5:\nno state\nstack backtrace:\n   0: main",
  "thread 'main' has overflowed its stack\nfatal runtime error: stack overflow",
  "Error: no genesis\n\nCaused by:\n    not found",
  "panic: runtime error: index out of range\n\ngoroutine 1 [running]:\nmain.main()",
  "fatal error: concurrent map writes\n\ngoroutine 7 [running]:",
  "thread 77 panic: reached unreachable code\n/src/chain.zig:10:5: 0x12ab in onBlock (node)",
  "error: OutOfMemory\n/src/main.zig:10:5: 0x12ab in main (node)",
  "terminate called after throwing an instance of 'std::out_of_range'\n  what():  at\nAborted (core dumped)",
  "node: store.c:10: put: Assertion `key' failed.",
  "==17==ERROR: AddressSanitizer: heap-use-after-free\n    #0 0x55 in put",
  "Unhandled exception. System.InvalidOperationException: no state\n   at Store.Get()",
  'Traceback (most recent call last):\n  File "node.py", line 1\nValueError: no state',
  "TypeError: x is not a function\n    at main (node.js:1:1)",
  "memory allocation of 8589934592 bytes failed",
  `${at(5)} FATAL the database is damaged`,
])("a crash keeps its trace, up to the next entry: %s", (text) => {
  const { crashes, firstError } = nodeOf([`${at(5)} INFO running`, text, `${at(9)} INFO started again`, "more"]);
  expect(crashes).toEqual([{ time: at(5), text }]);
  expect(firstError).toBe(text.split("\n")[0]);
});

test("a trace that Python logs under an error is no crash", () => {
  const text = `${at(1)} ERROR request failed\nTraceback (most recent call last):\n  File "a.py"\nValueError: no`;
  expect(nodeOf(text)).toMatchObject({ crashes: [], messages: [{ example: text }] });
});

test("a restart loop keeps its first crashes and its last", () => {
  const result = triageOf({
    a: Array.from({ length: 50 }, (_, run) => `thread 'main' panicked at a.rs:1:1:\nrun ${run}`),
  });
  const { crashes, crashCount } = result.nodes[0];
  expect([crashCount, crashes.length, crashes.at(-1).text.slice(-6)]).toEqual([50, 20, "run 49"]);
  expect(summarizeTriage(result)).toEqual(["a crashed 50 times: thread 'main' panicked at a.rs:1:1: run 0"]);
});

test("an exit is a crash unless somebody asked for it, and joins the trace that the log has", () => {
  const triage = new Triage(formats);
  const exits = { a: "exit code 137, out of memory", b: "exit code 101", c: "exit code 0", d: "signal SIGTERM" };
  for (const [name, reason] of Object.entries(exits)) {
    triage.addLine(name, "stdout", `${at(7)} INFO running`);
    triage.addExit(name, reason);
  }
  triage.addLine("b", "stderr", "thread 'main' panicked at a.rs:1:1:");
  expect(triage.result().nodes.map(({ crashes }) => crashes)).toEqual([
    [
      {
        time: at(7),
        text: "The process ended: exit code 137, out of memory. The kernel killed it for lack of memory.",
      },
    ],
    [{ time: at(7), text: expect.stringMatching(/^thread .*\nThe process ended: exit code 101\./) }],
    [],
    [],
  ]);
});

test("the first error is the earliest of all streams", () => {
  const triage = new Triage(formats);
  triage.addLine("a", "stdout", `${at(9)} ERROR later`);
  triage.addLine("a", "stderr", `${at(3)} ERROR earlier`);
  expect(triage.result().nodes[0].firstError).toContain("earlier");
});

test("a peer that is not up is harmless at the start only", () => {
  const line = (second) => `${at(second)}  WARN ream_p2p: Failed to connect: HandshakeTimedOut`;
  expect(nodeOf([line(0), line(50), line(70)], "ream_0")).toMatchObject({ harmlessCount: 2, messages: [{ count: 1 }] });
  const fresh = "Jul-01 00:00:00.015 [error] (zeam): [node] failed to load: error.NoFinalizedStateFound";
  expect(nodeOf(fresh, "zeam_0")).toMatchObject({ firstError: null, messages: [] });
});

test("what a client says while it is being stopped is harmless", () => {
  const error = (second) => `${at(second)} ERROR ethlambda_blockchain: Failed to publish block err=Actor stopped`;
  const stop = `${at(100)}  INFO ethlambda: Shutdown signal received, stopping actors and servers...`;
  expect(nodeOf([stop, error(101), error(120)], "ethlambda_0")).toMatchObject({
    harmlessCount: 1,
    firstError: error(120),
  });
});

test("endless kinds of messages are counted in a list that ends", () => {
  const words = Array.from({ length: 900 }, (_, count) => count.toString(3).replaceAll(/\d/g, (digit) => "xyz"[digit]));
  const { messages } = nodeOf(words.map((word) => `WARN ${word}`));
  expect([messages.length, messages[0].template, messages[0].count]).toEqual([501, "(other messages)", 400]);
});

test("no control character of a log is in the result", () => {
  const junk = fc.string({ unit: fc.constantFrom(..."\x1b[]0;2Jm\x07\x00\r\b\x9b\u202e\ud800 a"), maxLength: 30 });
  const textsIn = (value) => (typeof value === "string" ? [value] : Object.values(value ?? {}).flatMap(textsIn));
  fc.assert(
    fc.property(junk, (text) => {
      const rejects = `${at(1)} ERROR [chain] block processing failed slot=1 block_root=0xabcd1234: x${text}`;
      const result = triageOf({ [`gean_${text}`]: [rejects, text, `panic: ${text}`, text] });
      expect(result.rejectedBlocks).toHaveLength(1);
      expect(textsIn(result).join("").replaceAll("\n", "")).not.toMatch(/[\p{Cc}\p{Cs}\u202e]/u);
    }),
    { seed: 1 },
  );
});

test("lines are the same in any encoding, with any line end, however the bytes are split", async () => {
  const lines = ["één", "", "two ✅", "last"];
  const encodings = [
    (text) => Buffer.from(text),
    (text) => Buffer.from(`\ufeff${text}`),
    (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  ];
  for (const bytes of ["\n", "\r\n", "\r"].flatMap((end) => encodings.map((encode) => encode(lines.join(end))))) {
    for (let cut = 3; cut < bytes.length; cut++) {
      const read = [];
      await readLines([bytes.subarray(0, cut), bytes.subarray(cut)], (line) => read.push(line));
      expect(read).toEqual(lines);
    }
  }
});

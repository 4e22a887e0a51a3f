import { describe, expect, test } from "vitest";
import { codesOf, findingOf } from "../fake-network.ts";
import { MIB, scripted, stalled } from "../scripted.ts";

const onLast = (story) => scripted((slot, index) => (index === 3 ? story(slot) : {}));

describe("a machine that cannot be asked", () => {
  const failure = (code) => ({ failure: { code, reason: "It is away." }, restarts: undefined, startedAt: undefined });

  test("is one finding, and what it would have told is null", () => {
    const status = onLast(() => ({ failure: "refused", report: failure("host-unreachable") })).at(40);
    expect(codesOf(status)).toEqual(["warning host-unreachable"]);
    expect(status.nodes[3]).toMatchObject({ uptimeSeconds: null, restarts: null, cpuPercent: null, memoryBytes: null });
  });

  test("is an error if it is an engine, even while its nodes answer", () => {
    expect(codesOf(onLast(() => ({ report: failure("engine-unavailable") })).at(40))).toEqual([
      "error engine-unavailable",
    ]);
  });

  test("is the first cause of the stall that follows", () => {
    const net = scripted((slot, index) => ({
      chain: stalled(slot),
      ...(index >= 2 && { failure: "unreachable", report: failure("host-unreachable") }),
    }));
    expect(net.at(40).findings.at(-1).causedBy).toEqual(["host-unreachable", "no-supermajority"]);
  });
});

test.each([
  [{ freeBytes: 0, totalBytes: 8 * MIB }, "has 0 KiB of 8 MiB free"],
  [{ freeBytes: 400 * MIB, totalBytes: 1e6 * MIB }, "has 400 MiB of 976.6 GiB free"],
  [{ freeBytes: 900 * MIB, totalBytes: 1000 * MIB, isOutOfInodes: true }, "has no inodes left"],
  [{ freeBytes: 7 * MIB, totalBytes: 8 * MIB }, undefined],
  [{ freeBytes: 2000 * MIB, totalBytes: 1e6 * MIB }, undefined],
])("a disk with %j", (disk, words) => {
  const { findings } = scripted(() => ({ report: { disk: { path: "/data", ...disk } } })).at(20);
  const full = { code: "disk-full", severity: "warning", cause: expect.stringContaining(words ?? "") };
  expect(findings).toMatchObject(words ? [full] : []);
});

describe("a node that Docker has restarted", () => {
  const lastExit = { reason: "exit code 137, out of memory", lines: ["\x1b[2Jproving\u0007"] };
  const report = { restarts: 3, startedAt: 100_000, lastExit, memoryLimitBytes: 150 * MIB };

  test("is a warning for an hour, with the count, the cause and its last lines", () => {
    const net = onLast((slot) => ({ report: { ...report, lastExit: slot === 30 ? lastExit : undefined } }));
    net.at(30);
    const status = net.at(40);
    expect(status.findings).toMatchObject([
      { code: "node-restarting", severity: "warning", lastLines: ["[2Jproving"] },
    ]);
    expect(status.findings[0].cause).toBe(
      "sim_3 has been restarted 3 times, last 62 s ago (exit code 137, out of memory). The kernel killed it for lack of memory. Its memory limit is 150 MiB.",
    );
    expect(status.nodes[3]).toMatchObject({ restarts: 3, lastExit: lastExit.reason, uptimeSeconds: 62 });
    expect(codesOf(net.at(930))).toEqual([]);
  });

  test("is named before the wait for genesis", () => {
    const once = { ...report, restarts: 1 };
    const { findings } = scripted((_, index) => ({ chain: { head: 0 }, report: index === 3 ? once : {} })).at(-2);
    expect(findings.map(({ code, severity }) => `${severity} ${code}`)).toEqual([
      "warning node-restarting",
      "info before-genesis",
    ]);
  });

  test("does not hide the cause of a later stall", () => {
    const net = scripted((slot, index) => ({ chain: stalled(slot), report: index === 3 ? report : {} }));
    net.network.nodes[0].lifecycle = "paused";
    expect(net.at(200).findings.map(({ code }) => code)).toEqual([
      "node-unresponsive",
      "no-aggregator",
      "finality-stalled",
      "node-restarting",
    ]);
  });
});

test("a node that exited is explained, with its last lines", () => {
  const lines = ["sim: error while loading shared libraries: libssl.so.3: cannot open shared object file"];
  const net = onLast(() => ({ report: { lastExit: { reason: "exit code 127", lines } } }));
  Object.assign(net.network.nodes[3], { lifecycle: "exited", exitReason: "exit code 127" });
  const cause = "sim_3 is down (exit code 127). It needs the library libssl.so.3, which is missing.";
  expect(net.at(20).findings).toMatchObject([{ code: "node-down", cause, lastLines: lines }]);
});

describe("memory", () => {
  const using = (mib, report) => onLast((slot) => ({ report: { ...report, usage: { memoryBytes: mib(slot) * MIB } } }));

  test("that keeps growing is named, with its rate and the time to its limit", () => {
    const status = using((slot) => 300 + 2 * slot, { memoryLimitBytes: 1000 * MIB }).play(1, 100);
    expect(codesOf(status)).toEqual(["warning memory-growing"]);
    expect(status.findings[0].cause).toMatch(/1.8 GiB an hour. It will reach its limit of 1000 MiB in about 17 min/);
  });

  test("that starts to grow late is named too", () => {
    expect(codesOf(using((slot) => 300 + 10 * Math.max(0, slot - 500)).play(1, 540))).toEqual([
      "warning memory-growing",
    ]);
  });

  test.each([
    ["one step", (slot) => (slot < 30 ? 100 : 1500)],
    ["a peak for each proof", (slot) => (slot % 4 === 0 ? 1500 : 100)],
    ["a cache that fills", (slot) => 1000 - 900 * 0.7 ** slot],
    ["slow drift", (slot) => 100 + slot / 10],
  ])("with %s is never named", (_name, mib) => {
    const net = using(mib);
    for (let slot = 1; slot < 120; slot++) expect([slot, net.at(slot).findings]).toEqual([slot, []]);
  });
});

describe("clocks", () => {
  test("a host's is measured", () => {
    const status = onLast(() => ({ report: { host: "far", clockOffsetMs: -3000 } })).at(20);
    expect(status.findings).toMatchObject([{ code: "clock-skew", cause: expect.stringContaining("3.0 s behind") }]);
  });

  test.each([-30, -3, 3])("are not mentioned on one machine, for a node that is %i slots off", (offset) => {
    const net = onLast((slot) => ({
      chain: { head: slot + Math.min(0, offset) },
      figures: { clockSlot: slot + offset },
    }));
    expect(
      net
        .at(40)
        .findings.map(({ message }) => message)
        .join(),
    ).not.toMatch(/clock|NTP/);
  });
});

test("the end of the state's history is announced where the keys outlive it", () => {
  const limitIn = (slot, activeEpoch) => {
    const net = scripted(() => ({ chain: { head: 20 } }), { activeEpoch });
    return findingOf(net.at(slot), "history-limit")?.cause;
  };
  expect([limitIn(200_000, 20), limitIn(250_000, 18)]).toEqual([undefined, undefined]);
  expect(limitIn(250_000, 20)).toContain("ends in 13 h");
});

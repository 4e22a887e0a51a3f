import { appendFileSync, renameSync, writeFileSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { isFromLoopback } from "../../../base/host-guard.ts";
import { pageFolder } from "../../../cli/page-folder.ts";
import { writeLastStatus } from "../../../monitor/history/last-status.ts";
import { pathOf, viewAt } from "../../../monitor/page-contract.ts";
import { startServer } from "../../../monitor/server/server.ts";
import { tempDir } from "../../support/folders.ts";
import { serveFolder } from "../../support/served-folder.ts";
import { fakeNetwork } from "../fake-network.ts";
import { slotRecord, storeRun, TROUBLES } from "../fake-run.ts";

const PROXIED = { "x-forwarded-for": "192.0.2.1" };

function ask(url, headers = {}) {
  return new Promise((resolve, reject) => {
    get(url, { headers }, async (response) => resolve(JSON.parse(Buffer.concat(await response.toArray())))).on(
      "error",
      reject,
    );
  });
}

async function serve(layout, source = async () => undefined) {
  const settings = { bind: "127.0.0.1", port: 0, pollMs: 2 ** 30, timeoutMs: 30_000, staleMs: 30_000, pageDir: "" };
  const folder = { timelineDir: layout.stateDir, folder: pageFolder(layout) };
  const server = await startServer({ source, warn: expect.unreachable, ...settings, ...folder });
  onTestFinished(server.close);
  const view = (path) => ask(`${server.url}/page-data?${new URLSearchParams({ view: path })}`);
  return { ...server, view, get: (path, headers) => ask(server.url + path, headers) };
}

test("a view's path gives the view back, and any other path the overview", () => {
  for (const view of [
    { kind: "node", name: "a/b %" },
    { kind: "slot", slot: 7 },
    { kind: "timeline" },
    { kind: "forks" },
  ])
    expect(viewAt(pathOf(view))).toEqual(view);
  for (const path of ["", "/slot/x", "/slot/-1", "/node/%", "/other"])
    expect(viewAt(path)).toEqual({ kind: "overview" });
});

describe("a stored timeline", () => {
  test("is followed through corrections, a cut line, a rotation and a new chain", async () => {
    const { layout, file, header, names } = storeRun(tempDir());
    const { view } = await serve(layout);
    const line = (value) => `${JSON.stringify(value)}\n`;
    expect((await view("/")).network).toMatchObject({ slot: 60, finalized: 57 });

    const next = line(slotRecord(61, names));
    appendFileSync(file, line({ ...slotRecord(5, names), block: "orphaned" }) + next.slice(0, 50));
    expect(await view("/slot/5")).toMatchObject({ network: { slot: 60 }, detail: { record: { block: "orphaned" } } });
    appendFileSync(file, next.slice(50));
    renameSync(file, join(layout.stateDir, "timeline.1.jsonl"));
    writeFileSync(file, line(header) + line(slotRecord(62, names)));
    expect((await view("/timeline")).detail.records.slice(-3).map(({ slot }) => slot)).toEqual([60, 61, 62]);

    storeRun(layout.networkDir, { slots: 3, genesisTime: 5 });
    expect((await view("/timeline")).detail.records).toHaveLength(3);
    writeFileSync(file, line({ format: 2 }));
    expect((await view("/")).problem).toContain("has format 2");
  });

  test("shows a fork that was open at its end, but not one that had closed", async () => {
    const open = {
      58: { seen: { sim_0: 1, sim_1: 1 } },
      59: { block: "orphaned", parentSlot: 57, seen: { sim_2: 1, sim_3: 1 } },
      60: { parentSlot: 58, seen: { sim_0: 1, sim_1: 1 } },
    };
    const { view } = await serve(storeRun(tempDir(), { changes: { ...TROUBLES, ...open } }).layout);
    const { branches, past } = (await view("/forks")).detail;
    expect(branches.map(({ slot, nodes }) => `${slot} ${nodes}`)).toEqual(["60 sim_0,sim_1", "59 sim_2,sim_3"]);
    expect(past.map(({ from, to }) => [from, to])).toEqual([
      [59, 59],
      [31, 32],
    ]);
  });

  test("comes with the findings of a simulation's end, unless they are of another run", async () => {
    const { layout, header } = storeRun(tempDir());
    const { view } = await serve(layout);
    const findings = [{ code: "fork", severity: "error", nodes: [], message: "a b", cause: "a", fix: "b" }];
    writeLastStatus(layout.stateDir, header.genesisRoot, { findings });
    expect((await view("/")).network.ending).toEqual({ findings });
    writeLastStatus(layout.stateDir, "0x01", { findings });
    expect((await view("/")).network.ending).toBeUndefined();
  });

  test("gives a running network the slots from before those in memory", async () => {
    const { network, source } = await fakeNetwork({ slot: 400 });
    const { layout, file, header, names } = storeRun(tempDir(), { slots: 0 });
    const lines = [
      { ...header, genesisRoot: network.genesisRoot, genesisTime: network.genesisTime },
      slotRecord(7, names),
    ];
    writeFileSync(file, lines.map((line) => `${JSON.stringify(line)}\n`).join(""));
    const { view } = await serve(layout, source);
    expect((await view("/slot/7")).detail).toMatchObject({ firstSlot: 7, record: slotRecord(7, names) });
    expect((await view("/slot/400")).detail.record).toMatchObject({ block: "proposed", parentSlot: 399 });
  });
});

test("a node's runs outlast its restarts and the server, each with its exit and memory", async () => {
  const { network } = await fakeNetwork();
  const { layout } = storeRun(tempDir(), { slots: 0 });
  let report = { runs: "old", startedAt: 1000, usage: { at: 1500, cpuSeconds: 1, memoryBytes: 900 } };
  const source = async () => ({ ...structuredClone(network), inspect: async () => new Map([["sim_0", report]]) });
  const first = await serve(layout, source);
  const lastExit = { reason: "exit code 137, out of memory", lines: [] };
  report = { runs: "new", startedAt: 2000, restarts: 1, lastExit, usage: { at: 2500, cpuSeconds: 0, memoryBytes: 50 } };
  await first.close();
  const { runs } = (await (await serve(layout, source)).view("/node/sim_0")).detail;
  expect(runs.map(({ runs, exit, usage }) => [runs, exit, usage[0].memoryBytes])).toEqual([
    ["old", lastExit.reason, 900],
    ["new", undefined, 50],
  ]);
});

describe("text from logs", () => {
  test("has no colours, control characters or passwords, and is only that of the network's nodes", async () => {
    const { layout, writeLog } = storeRun(tempDir());
    writeLog("sim_0", ["\x1b[31mred\x1b[0m\tb\x07\u202e", "at http://me:hunter2@host/", "x".repeat(9000)]);
    writeLog("other", ["not a node"]);
    const server = await serve(layout);
    expect((await server.get("/page-data/log?node=sim_0")).value.stdout).toEqual([
      "red    b\ufffd\ufffd",
      "at http://<redacted>@host/",
      `${"x".repeat(2000)}…`,
    ]);
    for (const name of ["other", "sim_0%2F", ""])
      expect((await server.get(`/page-data/log?node=${name}`)).problem).toContain("no such node");
  });

  test.each([
    ["127.0.0.1", { host: "127.0.0.1:5555" }, true],
    ["::1", { host: "localhost:5555" }, true],
    ["::ffff:127.0.0.1", { host: "[::1]:5555" }, true],
    ["192.0.2.1", { host: "localhost" }, false],
    ["127.0.0.1", { host: "192.0.2.1:5555" }, false],
    ["127.0.0.1", { host: "127.example.org" }, false],
    ["127.0.0.1", { host: "localhost", forwarded: "for=192.0.2.1" }, false],
    ["127.0.0.1", {}, false],
  ])("for %s with %j: %s", (remoteAddress, headers, isGiven) => {
    expect(isFromLoopback({ socket: { remoteAddress }, headers })).toBe(isGiven);
  });

  test("is kept from a proxy on every route", async () => {
    const net = await fakeNetwork();
    net.set([0], { lifecycle: "exited", exitReason: "exit code 1" });
    const report = { lastExit: { reason: "exit code 1", lines: ["private words"] } };
    const source = async () => ({ ...(await net.source()), inspect: async () => new Map([["sim_0", report]]) });
    const { layout, writeLog } = storeRun(tempDir(), { slots: 0 });
    writeLog("sim_0", ["private words"]);
    const server = await serve(layout, source);
    for (const path of ["/api/status", "/page-data", "/page-data/log?node=sim_0"]) {
      expect(JSON.stringify(await server.get(path)), path).toContain("private words");
      expect(JSON.stringify(await server.get(path, PROXIED)), path).not.toContain("private words");
    }
    expect((await server.get("/page-data/rejections?slot=3", PROXIED)).problem).toContain("--public-logs");
  });

  test.each([
    [["--public-logs"], {}],
    [[], { SPIN_NODE_PUBLIC_LOGS: "1" }],
  ])("is given to a proxy with %j %j", async (flags, env) => {
    const { layout, writeLog } = storeRun(tempDir());
    writeLog("sim_0", ["hello"]);
    const url = await serveFolder(layout, flags, env);
    expect((await ask(`${url}/page-data/log?node=sim_0`, PROXIED)).value.stdout).toEqual(["hello"]);
  });
});

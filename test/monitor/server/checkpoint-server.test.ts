import { symlinkSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { builtFile } from "../../../base/package-paths.ts";
import { startServer } from "../../../monitor/server/server.ts";
import { readUpstreamsFile, singleUpstream } from "../../../monitor/server/upstreams-file.ts";
import { tempDir } from "../../support/folders.ts";
import { fakeNetwork, testNode } from "../fake-network.ts";
import { finalizedPair, gauges, rootAt } from "../fake-node.ts";

const STATE = "/lean/v0/states/finalized";
const BLOCK = "/lean/v0/blocks/finalized";

async function serve(source, options = {}) {
  const settings = { bind: "127.0.0.1", port: 0, pollMs: 3_600_000, timeoutMs: 30_000, staleMs: 600_000 };
  const server = await startServer({
    source,
    pageDir: builtFile("serve/page"),
    warn: () => {},
    ...settings,
    ...options,
  });
  onTestFinished(server.close);
  const ask = (path, init) => fetch(server.url + path, init);

  return {
    ...server,
    ask,
    json: async (path) => (await ask(path)).json(),
    bytes: async (path) => Buffer.from(await (await ask(path)).arrayBuffer()),
    line: (path, init) => ask(path, init).then(async (response) => `${response.status} ${await response.text()}`),
    reason: async (path) => (await ask(path)).headers.get("spin-node-reason"),
  };
}

/** The network as lean-quickstart lists it: addresses and a path that most clients lack. */
function listed(servers) {
  const upstreams = servers.map(({ url }, index) => ({ name: `sim_${index}`, url, path: "/v0/health" }));
  const dir = tempDir({ "upstreams.json": JSON.stringify({ upstreams }) });
  const network = readUpstreamsFile(join(dir, "upstreams.json"), expect.unreachable);
  return async () => network;
}

test("leanpoint's routes answer in its shapes, from lean-quickstart's upstreams.json", async () => {
  const net = await fakeNetwork();
  const server = await serve(listed(net.servers));
  net.servers[3].close();
  await server.refresh();
  const time = expect.toSatisfy((ms) => Math.abs(Date.now() - ms) < 60_000);
  expect(await server.json("/status?x=1")).toEqual({
    justified_slot: 18,
    finalized_slot: 17,
    last_updated_ms: time,
    last_success_ms: time,
    stale: false,
    error_count: 0,
    last_error: null,
  });
  const { upstreams, consensus } = await server.json("/api/upstreams");
  expect(consensus).toEqual({
    total_upstreams: 4,
    responding_upstreams: 3,
    consensus_threshold: 50,
    has_consensus: true,
  });
  expect(upstreams[3]).toEqual({
    name: "sim_3",
    url: net.servers[3].url,
    path: "/v0/health",
    healthy: false,
    last_success_ms: time,
    error_count: 1,
    last_error: "ConnectionRefused",
    last_justified_slot: 18,
    last_finalized_slot: 17,
  });
  expect(await server.line("/healthz")).toBe("200 ok\n");
  expect(await server.line("/metrics")).toMatch(/^leanpoint_finalized_slot 17$/m);
  expect(await server.line("/nothing")).toBe("404 Not found\n");
  expect(await server.line("/status", { method: "POST" })).toBe("405 Method not allowed\n");
  expect(await server.line("/status", { method: "HEAD" })).toBe("200 ");
});

describe("more than half of all upstreams must agree", () => {
  test.each([
    [3, 2, "200 ok\n"],
    [4, 2, "503 no_consensus\n"],
    [5, 3, "200 ok\n"],
  ])("of %i, %i on the same slots", async (count, agreeing, expected) => {
    const net = await fakeNetwork({ count });
    for (let index = agreeing; index < count; index++) net.follow({ head: 20 - index }, [index]);
    expect(await (await serve(net.source)).line("/healthz")).toBe(expected);
  });

  test.each([
    ["finalized", 10],
    ["justified", 18],
  ])("on the %s root too", async (_which, forkAt) => {
    const net = await fakeNetwork();
    net.follow({ head: 20, forkAt }, [2, 3]);
    const server = await serve(net.source);
    expect(await server.json("/status")).toMatchObject({
      stale: true,
      last_error: "no consensus reached among upstreams",
    });
    expect(await server.line(STATE)).toBe("503 stale\n");
  });

  test("those that do not answer count against it, and the last slots are kept", async () => {
    const net = await fakeNetwork();
    const server = await serve(net.source);
    for (const index of [0, 1]) net.servers[index].close();
    await server.refresh();
    const last_error = "2/4 upstreams unreachable, no consensus";
    expect(await server.json("/status")).toMatchObject({ finalized_slot: 17, error_count: 1, last_error });
    expect(await server.line(STATE)).toBe("503 no_finalized_state\n");
    for (const index of [2, 3]) net.servers[index].close();
    await server.refresh();
    expect(await server.line("/healthz")).toBe("503 no_upstreams\n");
    expect((await server.json("/status")).last_error).toMatch(/^all upstreams failed: sim_0 \(http/);
  });

  test("with no genesis known, a node of another one is told by the majority's", async () => {
    const net = await fakeNetwork();
    net.follow({ head: 20, forkAt: 0 }, [3]);
    net.servers[3].routes["states/finalized"] = finalizedPair({ genesisTime: 5, slot: 17 }).state;
    const { upstreams } = await (await serve(listed(net.servers))).json("/api/upstreams");
    expect(upstreams.map((row) => row.last_error)).toEqual([null, null, null, "WrongGenesis"]);
  });

  test("an agreement goes stale", async () => {
    const server = await serve((await fakeNetwork()).source);
    vi.spyOn(Date, "now").mockReturnValue(Date.now() + 601_000);
    onTestFinished(() => vi.restoreAllMocks());
    expect(await server.line("/healthz")).toBe("503 stale\n");
  });
});

describe("one node, as with --lean-url", () => {
  const bareState = Buffer.alloc(16);
  bareState.writeUInt32LE(6, 8);
  test.each([
    [{ "/status": { justified_slot: 7, finalized_slot: 6 } }, 7],
    [{ "/status": { data: { justified_slot: "7", finalized_slot: "6" } } }, 7],
    [{ "/status": { data: { justified: { slot: 7 }, finalized: { slot: "6" } } } }, 7],
    [{ "states/finalized": bareState }, 6],
  ])("in each form that leanpoint takes, case %#", async (routes, justified_slot) => {
    const { url } = await testNode(routes);
    const server = await serve(async () => singleUpstream(`${url}/`, "status"), { isSingle: true });
    expect(await server.json("/status")).toMatchObject({ justified_slot, finalized_slot: 6, stale: false });
    expect((await server.json("/api/upstreams")).upstreams).toEqual([]);
  });

  test("that gives text for a state is an error", async () => {
    const { url } = await testNode({ "states/finalized": "<html>not a state at all</html>" });
    const server = await serve(async () => singleUpstream(url, "/status"), { isSingle: true });
    expect((await server.json("/status")).last_error).toBe("poll error: InvalidResponse");
    expect(await server.line("/healthz")).toBe("503 stale\n");
  });
});

describe("the finalized state and block", () => {
  test("come from the next node when the best ones serve something else", async () => {
    const net = await fakeNetwork();
    const { state, block } = net.follow({ head: 20, isReal: true });
    net.follow({ head: 19, justified: 18, finalized: 17, isReal: true }, [3]);
    net.servers[0].routes["states/finalized"] = 500;
    net.servers[1].routes["states/finalized"] = Buffer.from(state).fill(7, 300, 301);
    net.servers[2].routes["states/finalized"] = state.subarray(0, 400);
    for (const index of [0, 1, 2]) net.servers[index].routes["blocks/finalized"] = Buffer.from(block).fill(1, 8, 9);
    const server = await serve(net.source);
    expect([await server.bytes(STATE), await server.bytes(BLOCK)]).toEqual([state, block]);
    expect((await server.ask(STATE)).headers.get("content-type")).toBe("application/octet-stream");
  });

  test("are never served unless they match the agreed root", async () => {
    const server = await serve((await fakeNetwork()).source);
    expect(await server.line(STATE)).toBe("503 no_finalized_state\n");
  });

  test("follow finality that moved since the last round, yet stay a pair for one client", async () => {
    const net = await fakeNetwork({ slot: 30 });
    net.follow({ head: 20, isReal: true });
    const server = await serve(net.source);
    const first = net.follow({ head: 21, isReal: true });
    expect(await server.bytes(STATE)).toEqual(first.state);
    const second = net.follow({ head: 22, isReal: true });
    await server.refresh();
    expect(await server.bytes(BLOCK)).toEqual(first.block);
    expect(await Promise.all([server.bytes(BLOCK), server.bytes(STATE)])).toEqual([second.block, second.state]);
  });

  test("outlast the majority until stale, for nodes that are restarted to sync from here", async () => {
    const net = await fakeNetwork();
    const { state, block } = net.follow({ head: 20, isReal: true });
    const server = await serve(net.source);
    const pair = () => Promise.all([server.bytes(STATE), server.bytes(BLOCK)]);
    expect(await pair()).toEqual([state, block]);
    for (const index of [0, 1]) net.servers[index].close();
    await server.refresh();
    expect(await server.line("/healthz")).toBe("503 no_consensus\n");
    expect(await pair()).toEqual([state, block]);
    vi.spyOn(Date, "now").mockReturnValue(Date.now() + 601_000);
    onTestFinished(() => vi.restoreAllMocks());
    expect(await server.line(STATE)).toBe("503 stale\n");
  });

  test("do not outlast their genesis", async () => {
    const net = await fakeNetwork();
    const { state } = net.follow({ head: 20, isReal: true });
    const server = await serve(net.source);
    expect(await server.bytes(STATE)).toEqual(state);
    net.network.genesisRoot = rootAt(0, "c");
    for (const node of net.servers) node.close();
    await server.refresh();
    expect(await server.line(STATE)).toBe("503 no_finalized_state\n");
  });

  test("the state is served while no node has the block yet, and the block once one has", async () => {
    const net = await fakeNetwork();
    const { state, block } = net.follow({ head: 20, isReal: true });
    for (const { routes } of net.servers) routes["blocks/finalized"] = 404;
    const server = await serve(net.source);
    expect(await server.bytes(STATE)).toEqual(state);
    expect(await server.line(BLOCK)).toBe("503 no_finalized_block\n");
    net.servers[2].routes["blocks/finalized"] = block;
    expect(await server.bytes(BLOCK)).toEqual(block);
  });
});

describe("a 503 says why", () => {
  test("for a forked pair, with each side's checkpoints", async () => {
    const net = await fakeNetwork({ count: 2 });
    net.follow({ head: 20, forkAt: 18 }, [1]);
    const server = await serve(net.source);
    const why =
      "No checkpoint is shared by more than half of 2 upstreams: " +
      "sim_0 has justified slot 18 (0xaa000012) and finalized slot 17 (0xaa000011); " +
      "sim_1 has justified slot 18 (0xbb000012) and finalized slot 17 (0xaa000011).";
    expect([await server.line(STATE), await server.reason(STATE)]).toEqual(["503 stale\n", why]);
    expect([await server.line("/healthz"), await server.reason("/healthz")]).toEqual(["503 no_consensus\n", why]);
    net.set([1], { lifecycle: "paused" });
    await server.refresh();
    expect(await server.reason(BLOCK)).toContain(". sim_1 is paused. Run `spin-node resume --node sim_1`.");
  });

  test("when the nodes agree", async () => {
    const net = await fakeNetwork();
    const server = await serve(net.source);
    expect(await server.reason(STATE)).toMatch(/^Slot 17 is finalized on sim_.*none served a state that matches/m);
    expect(await server.reason(BLOCK)).toContain("Not every client has the block route");
    for (const node of net.servers) node.routes = { "/metrics": gauges({ head_slot: 20, finalized_slot: 17 }) };
    const rootless = await serve(net.source);
    expect(await rootless.reason(STATE)).toContain("no root is given");
    vi.spyOn(Date, "now").mockReturnValue(Date.now() + 601_000);
    onTestFinished(() => vi.restoreAllMocks());
    expect(await server.reason(STATE)).toContain("last asked 10 min ago, which is more than --stale-ms");
  });

  test.each([
    [async () => undefined, "No node is started."],
    [() => Promise.reject(new Error("run.json is damaged")), "The network cannot be read: run.json is damaged"],
    [() => Promise.reject(new Error("/net☃\r\nx: y")), "The network cannot be read: /net x: y"],
  ])("without a network, case %#", async (source, why) => {
    const server = await serve(source);
    expect([await server.line("/api/status"), await server.reason("/api/status")]).toEqual(["503 no_upstreams\n", why]);
  });
});

test("--static-dir replaces the page, and gives nothing from outside itself", async () => {
  const dir = tempDir({ "web/index.html": "mine", "secret.txt": "secret" });
  symlinkSync(join(dir, "secret.txt"), join(dir, "web/link.txt"));
  const server = await serve(async () => undefined, { staticDir: join(dir, "web") });
  const raw = (path) =>
    new Promise((resolve) => get(server.url, { path }, (answer) => resolve(answer.resume().statusCode)));
  expect(await server.line("/")).toBe("200 mine");
  expect(await Promise.all(["/../secret.txt", "/%2e%2e/secret.txt", "/%zz", "/link.txt"].map(raw))).toEqual([
    400, 400, 400, 404,
  ]);
});

test("a network that cannot be read is said once, and the server goes on", async () => {
  const net = await fakeNetwork();
  const warn = vi.fn();
  let source = () => Promise.reject(new Error("run.json is damaged"));
  const server = await serve(() => source(), { warn });
  await server.refresh();
  expect(await server.json("/page-data")).toEqual({ problem: "run.json is damaged" });
  expect(warn).toHaveBeenCalledOnce();
  source = net.source;
  await server.refresh();
  expect(await server.json("/api/status")).toMatchObject({ slot: 20, findings: [] });
});

import { describe, expect, test } from "vitest";
import { Metrics } from "../../../monitor/poll/parse-metrics.ts";
import { MAX_TEXT_BYTES } from "../../../monitor/poll/routes.ts";
import { readBlockRoot, readState } from "../../../monitor/poll/ssz-roots.ts";
import { isAnswering } from "../../../monitor/ready.ts";
import { codesOf, fakeNetwork, testNode } from "../fake-network.ts";
import { finalizedPair, forkChoice, gauges, rootAt } from "../fake-node.ts";

const usual = forkChoice({ head: 20 });
const slots = { head_slot: 20, latest_justified_slot: 18, latest_finalized_slot: 17 };

async function statusWith(routes) {
  const net = await fakeNetwork();
  net.servers[3].routes = typeof routes === "function" ? routes(net) : routes;
  return net.status();
}

describe("the shapes in which clients give their chain", () => {
  const upper = JSON.stringify(usual).replaceAll(/(?<=0x)[0-9a-f]+/g, (digits) => digits.toUpperCase());
  test.each([
    ["upper-case digits (nlean)", upper],
    [
      "head and safe target as objects (older zeam)",
      { ...usual, head: { root: usual.head }, safe_target: { root: usual.head } },
    ],
    ["blocks in any order", { ...usual, nodes: usual.nodes.toReversed() }],
    ["a null validator count", { ...usual, validator_count: null }],
  ])("%s", async (_name, fork_choice) => {
    const status = await statusWith({ fork_choice });
    expect(status.findings).toEqual([]);
    expect(status.nodes[3]).toMatchObject({ head: 20, justified: 18, finalized: 17, headRoot: rootAt(20) });
  });

  test.each([
    ["metrics alone (early grandine)", { "/metrics": gauges(slots) }],
    ["the short gauge names", { "/metrics": gauges({ head_slot: 20, justified_slot: 18, finalized_slot: 17 }) }],
    ["the same metrics on every path", { "/metrics": gauges(slots), fork_choice: gauges(slots) }],
    ["a store that is not ready", { "/metrics": gauges(slots), fork_choice: 503, "states/finalized": 500 }],
  ])("%s", async (_name, routes) => {
    const status = await statusWith(routes);
    expect(status.findings).toEqual([]);
    expect(status.nodes[3]).toMatchObject({ state: "online", head: 20, justified: 18, finalized: 17, headRoot: null });
  });

  test("metrics on a port of their own, with no API listening", async () => {
    const net = await fakeNetwork();
    net.servers[3].close();
    net.set([3], { metricsUrl: (await testNode({ "/metrics": gauges(slots) })).url });
    expect((await net.status()).nodes[3]).toMatchObject({ state: "online", head: 20 });
  });

  test("a checkpoint and a state that is JSON unless SSZ alone is asked for (ream)", async () => {
    const net = await fakeNetwork();
    const { state, root } = net.follow({ head: 20, isReal: true });
    net.servers[3].routes = {
      "checkpoints/justified": usual.justified,
      "states/finalized": (request) => (request.headers.accept === "application/octet-stream" ? state : { slot: 17 }),
    };
    const status = await net.status();
    expect(status.findings).toEqual([]);
    expect(status.nodes[3]).toMatchObject({ head: null, justified: 18, finalized: 17, finalizedRoot: root });
  });

  test("no request has a query string, which two clients would answer with 404", async () => {
    const net = await fakeNetwork();
    await net.status();
    expect(new Set(net.servers.flatMap(({ requests }) => requests))).toEqual(
      new Set(["/lean/v0/fork_choice", "/metrics", "/lean/v0/states/finalized"]),
    );
  });
});

describe("an answer that cannot be used is a finding, and has no vote", () => {
  test.each([
    ["<b>hi</b>\x1b[2J`x`", `it is not JSON: "<b>hi</b> [2J'x'"`],
    ["null", "it has no list of nodes"],
    [{ ...usual, head: rootAt(99) }, "its head is not among its blocks"],
    [{ ...usual, finalized: { ...usual.finalized, slot: -1 } }, "finalized.slot is not a whole number"],
    [{ ...usual, justified: { slot: 18, root: "0x12" } }, "justified.root is not a root"],
    [{ ...usual, finalized: { ...usual.finalized, slot: 21 } }, "its finalized slot is after its head"],
    [() => Buffer.alloc(MAX_TEXT_BYTES + 1, " "), "it is over 16 MiB"],
  ])("case %#", async (fork_choice, detail) => {
    const status = await statusWith({ fork_choice, "/metrics": gauges(slots) });
    expect(codesOf(status)).toEqual(["error node-unresponsive"]);
    expect(status.findings[0].message).toContain(detail);
    expect([status.nodes[3].state, status.nodes[3].head, status.quorum.online]).toEqual(["bad-answer", null, 3]);
  });

  test("a redirect is not followed", async () => {
    const target = await testNode({ fork_choice: usual });
    const redirect = (_request, response) =>
      void response.writeHead(302, { location: `${target.url}/lean/v0/fork_choice` }).end();
    expect((await statusWith({ fork_choice: redirect })).nodes[3].state).toBe("unresponsive");
    expect(target.requests).toEqual([]);
  });
});

describe("metrics", () => {
  const P = "lean_connected_peers";
  test.each([
    ["0 or 1 for each peer (zeam)", `${P}{client="a",client_type="x"} 1\n${P}{client="b",client_type="y"} 0`, 1],
    ["a series for each name (ethlambda, nlean, qlean)", `${P}{client="a"} 1\n${P}{client="b"} 1`, 2],
    ["a plain total (ream)", `# TYPE ${P} gauge\n${P} 3\n`, 3],
    ["one labelled total (lantern, gean)", `${P}{client="unknown"} 3`, 3],
    ["the total twice (peam)", `${P}{client="peam"} 3\n${P} 3`, 3],
    ["none yet", `# HELP ${P} Peers\n${P}_total 9`, undefined],
    ["zero", `${P} 0`, 0],
    [
      "lines that cannot be read",
      `???\n${P}{client="a" 5\n${P} many\n${P} NaN\n${P}{client="b} c"} 2.0e0 1700000000\r\n`,
      2,
    ],
  ])("peers as %s", (_name, text, expected) => expect(new Metrics(text).value(P)).toBe(expected));

  test("labels select series, and a client's own name stands in for the standard one", () => {
    const text = 'own_sum 1.5\nown_bucket{le="0.1"} 2\nown_bucket{le="+Inf"} 7\n';
    const metrics = new Metrics(text, { metricNames: { lean_time: "own" } });
    expect(metrics.value("lean_time_sum")).toBe(1.5);
    expect(metrics.value("lean_time_bucket", { le: "+Inf" })).toBe(7);
    expect(metrics.value("lean_time_bucket", { le: "9" })).toBeUndefined();
  });

  test("a scrape keeps zero, unknown, timed out and unavailable apart", async () => {
    const net = await fakeNetwork();
    net.servers[0].routes["/metrics"] = gauges({ reorgs_total: 0 });
    net.servers[2].close();
    const { metrics } = await net.watch().metrics("sim_0");
    expect([metrics.value("lean_reorgs_total"), metrics.value("lean_other")]).toEqual([0, undefined]);
    expect(await net.watch().metrics("sim_2")).toEqual({ outcome: "unavailable" });
    const hasty = await fakeNetwork({ deadlines: { softMs: 50, hardMs: 50 } });
    hasty.servers[1].isFrozen = true;
    expect(await hasty.watch().metrics("sim_1")).toEqual({ outcome: "timed-out" });
  });
});

describe.each([
  ["dual", 52],
  ["dual", 32],
  ["single", 52],
])("a state with %s keys of %i bytes", (keyForm, keyBytes) => {
  test.each([1, 9, 14, 15])("and %i validators gives the root of its block", (validators) => {
    const { state, block, root } = finalizedPair({ genesisTime: 1, slot: 7, validators, keyForm, keyBytes });
    expect(readState(state)).toEqual({ blockRoot: root, validatorCount: validators, ancestorAt: expect.any(Function) });
    expect(readBlockRoot(block)).toBe(root);
  });
});

test("a state root filled into the header is checked, not trusted", () => {
  const { state, block, root } = finalizedPair({ genesisTime: 1, slot: 7 });
  block.copy(state, 64, 56, 88);
  expect(readState(state).blockRoot).toBe(root);
  state[0] ^= 1;
  expect(readState(state)).toBeUndefined();
});

test.each([
  [{ health: { status: "healthy" } }, true],
  [{ "/v0/health": "ok\n" }, true],
  [{ "/metrics": "lean_head_slot 0\n".repeat(1000) }, true],
  [{ health: 503 }, false],
])("readiness, case %#", async (routes, expected) => {
  const { url } = await testNode(routes);
  expect(await isAnswering({ apiUrl: url, metricsUrl: url })).toBe(expected);
});

test("a missing peer count is zero only for a client that declares it", async () => {
  const net = await fakeNetwork();
  for (const index of [2, 3]) net.servers[index].routes["/metrics"] = gauges({ head_slot: 20 });
  net.set([3], { api: { omitsZeroPeers: true } });
  const { nodes, findings } = await net.status();
  expect(nodes.map(({ peers }) => peers)).toEqual([3, 3, null, 0]);
  expect(findings).toMatchObject([{ code: "no-peers", nodes: [nodes[3].name] }]);
});

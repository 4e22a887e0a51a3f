import { expect, test } from "vitest";
import { isPolled } from "../../../monitor/poll/poller.ts";
import { until } from "../../support/until.ts";
import { fakeNetwork, statesOf } from "../fake-network.ts";
import { forkChoice } from "../fake-node.ts";

// A round that waited for this would fail its test by timing out.
const NEVER = 3_600_000;
const asked = (server) => server.requests.filter((url) => url.endsWith("fork_choice")).length;

test("a frozen node holds up neither its round nor the next, and is asked once at a time", async () => {
  const net = await fakeNetwork({ count: 2, deadlines: { softMs: 50, hardMs: NEVER } });
  const monitor = net.watch();
  net.servers[1].isFrozen = true;
  for (let round = 0; round < 3; round++) expect(statesOf(await monitor.status())).toEqual(["online", "unresponsive"]);
  expect(net.servers.map(asked)).toEqual([3, 1]);
});

test("the hard deadline ends a round in which nobody answers, or a body never ends", async () => {
  const net = await fakeNetwork({ count: 2, deadlines: { softMs: 50, hardMs: 200 } });
  net.servers[0].isFrozen = true;
  net.servers[1].routes.fork_choice = (_request, response) => void response.write("{");
  expect(statesOf(await net.status())).toEqual(["unresponsive", "unresponsive"]);
});

test("an answer that missed its round is used in a later one", async () => {
  const net = await fakeNetwork({ count: 2, deadlines: { softMs: 50, hardMs: NEVER } });
  const monitor = net.watch();
  const held = [];
  net.servers[1].routes.fork_choice = (_request, response) => void held.push(response);
  expect((await monitor.status()).nodes[1].head).toBeNull();
  await until("it is asked", () => held.length > 0);
  held[0].end(JSON.stringify(forkChoice({ head: 19 })));
  await until("its answer shows", async () => (await monitor.status()).nodes[1].head === 19);
});

test("a node whose metrics hang still gives its chain", async () => {
  const net = await fakeNetwork({ count: 2, deadlines: { softMs: 50, hardMs: NEVER } });
  const monitor = net.watch();
  net.servers[1].routes["/metrics"] = () => undefined;
  await until("its head shows", async () => (await monitor.status()).nodes[1].head === 20);
  net.follow({ head: 21 }, [1]);
  await until("its next head shows", async () => (await monitor.status()).nodes[1].head === 21, 10_000);
});

test("a node that keeps failing is asked less often, and comes back by itself", async () => {
  const net = await fakeNetwork({ count: 2 });
  const monitor = net.watch();
  net.servers[1].routes.fork_choice = "broken";
  for (let round = 0; round < 30; round++) await monitor.status();
  expect(asked(net.servers[0])).toBe(30);
  expect(asked(net.servers[1])).toBeLessThan(15);
  net.follow({ head: 20 });
  await until("it is back", async () => (await monitor.status()).nodes[1].state === "online");
});

test("a restart ends the back-off at once", async () => {
  const net = await fakeNetwork({ count: 2 });
  const monitor = net.watch();
  net.servers[1].close();
  for (let round = 0; round < 5; round++) await monitor.status();
  await net.servers[1].reopen();
  net.set([1], { startedAt: Date.now() });
  expect(statesOf(await monitor.status())).toEqual(["online", "online"]);
});

test("a kept connection that the node closed is no failure", async () => {
  const net = await fakeNetwork({ count: 1 });
  const monitor = net.watch();
  for (let round = 0; round < 5; round++) {
    expect(statesOf(await monitor.status())).toEqual(["online"]);
    net.servers[0].dropConnections();
  }
});

test("states are read once for the genesis time and once for older blocks, not for each node or round", async () => {
  const net = await fakeNetwork({ count: 8, slot: 30 });
  const monitor = net.watch();
  for (const head of [20, 21, 22, 24]) {
    net.follow({ head });
    await monitor.status();
  }
  expect(net.servers.flatMap(({ requests }) => requests).filter((url) => url.includes("states"))).toHaveLength(2);
});

test("an abort ends the round with its reason", async () => {
  const net = await fakeNetwork({ count: 1, deadlines: { softMs: NEVER, hardMs: NEVER } });
  const controller = new AbortController();
  net.servers[0].routes.fork_choice = () => controller.abort(new Error("enough"));
  await expect(net.watch().status(controller.signal)).rejects.toThrow("enough");
});

test.each([
  ["not-started", "http://127.0.0.1:1", true],
  ["not-started", "http://[::1]:1", true],
  ["not-started", "http://203.0.113.5:1", false],
  ["not-started", "http://127.0.0.1.example:1", false],
  ["running", "http://203.0.113.5:1", true],
  ["killed", "http://127.0.0.1:1", false],
])("a %s node at %s is polled: %s", (lifecycle, url, expected) => {
  expect(isPolled({ lifecycle, apiUrl: url, metricsUrl: url })).toBe(expected);
});

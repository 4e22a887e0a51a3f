import { expect, test } from "vitest";
import { waitForFinality } from "../../monitor/wait.ts";
import { codesOf, fakeNetwork } from "./fake-network.ts";

const LONG = 3_600_000;

/** A source that takes one step before each look. */
const scripted = (net, steps) => async () => (steps.shift()?.() === "absent" ? undefined : net.source());

test("waits for the network to appear, then for its slowest node", async () => {
  const net = await fakeNetwork();
  const seen = [];
  const source = scripted(net, [() => "absent", () => net.follow({ head: 19 }, [2]), () => net.follow({ head: 20 })]);
  const onStatus = (status) => seen.push(status.nodes[2].finalized);
  expect(await waitForFinality(source, { finalized: 17, timeoutMs: LONG, onStatus })).toMatchObject({ reached: true });
  expect(seen).toEqual([16, 17]);
});

test("a timeout gives the reason and the findings", async () => {
  const net = await fakeNetwork();
  net.set([1, 2], { lifecycle: "paused" });
  const { reached, reason, status } = await waitForFinality(net.source, { finalized: 1, timeoutMs: 0 });
  expect(reached).toBe(false);
  expect(reason).toBe("Slot 1 was not finalized within 0 s: no usable slots came from sim_1 and sim_2.");
  expect(codesOf(status)).toContain("error no-supermajority");
});

test("a node that gives no slots is named, though the others have finalized", async () => {
  const net = await fakeNetwork();
  net.servers[3].routes = { health: "ok" };
  const { reason, status } = await waitForFinality(net.source, { finalized: 1, timeoutMs: 0 });
  expect(reason).toContain("sim_3");
  expect(status.findings[0].message).toContain("no slots in the API or the metrics");
});

test("ends early when a node dies, unless it is not awaited", async () => {
  const net = await fakeNetwork();
  const source = scripted(net, [() => {}, () => net.set([3], { lifecycle: "exited" })]);
  const result = await waitForFinality(source, { finalized: 99, timeoutMs: LONG });
  expect(result).toMatchObject({ reached: false, reason: "Slot 99 was not finalized: sim_3 has died." });
  expect((await waitForFinality(net.source, { finalized: 1, timeoutMs: LONG })).reached).toBe(false);
  expect((await waitForFinality(net.source, { finalized: 1, timeoutMs: LONG, nodes: ["sim_0"] })).reached).toBe(true);
});

test("the dead nodes of an earlier run are not this run's", async () => {
  const net = await fakeNetwork();
  net.set([0, 1, 2, 3], { lifecycle: "exited" });
  net.servers[3].close();
  const source = scripted(net, [() => {}, () => net.set([0, 1, 2], { lifecycle: "running", startedAt: Date.now() })]);
  expect((await waitForFinality(source, { finalized: 1, timeoutMs: LONG })).reached).toBe(true);
});

test("a node that is awaited by name has failed even if it died just before the first look", async () => {
  const net = await fakeNetwork({ count: 1 });
  net.set([0], { lifecycle: "exited" });
  const result = await waitForFinality(net.source, { finalized: 1, timeoutMs: 0, nodes: ["sim_0"] });
  expect(result.hopeless).toBe("node-failed");
});

test("finality on two chains is not reached", async () => {
  const net = await fakeNetwork();
  net.follow({ head: 20, forkAt: 10 }, [2, 3]);
  const result = await waitForFinality(net.source, { finalized: 1, timeoutMs: LONG });
  expect(result).toMatchObject({ reached: false, reason: expect.stringContaining("conflicting blocks") });
});

test("an abort throws its reason", async () => {
  const controller = new AbortController();
  const source = async () => controller.abort(new Error("enough"));
  await expect(waitForFinality(source, { finalized: 1, timeoutMs: LONG, signal: controller.signal })).rejects.toThrow(
    "enough",
  );
});

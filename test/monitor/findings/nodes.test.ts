import { describe, expect, test } from "vitest";
import { codesOf, fakeNetwork, findingOf, statesOf } from "../fake-network.ts";
import { finalizedPair, forkChoice, gauges, rootAt } from "../fake-node.ts";
import { scripted } from "../scripted.ts";

test("a healthy network has no finding", async () => {
  const status = await (await fakeNetwork()).status();
  expect(status).toMatchObject({
    slot: 20,
    finalized: { slot: 17, root: rootAt(17) },
    quorum: { online: 4, needed: 3, total: 4 },
    findings: [],
  });
  expect(status.nodes[0]).toMatchObject({ name: "sim_0", state: "online", head: 20, justified: 18, finalized: 17 });
  expect(status.nodes[0]).toMatchObject({ peers: 3, headRoot: rootAt(20), isAggregator: true });
});

describe("a network that was just started", () => {
  test("before genesis only says so", async () => {
    const status = await (await fakeNetwork({ slot: -1 })).status();
    expect(codesOf(status)).toEqual(["info before-genesis"]);
    expect(status.findings[0].message).toMatch(/^Genesis is in (29|30) min/);
    expect(status.slot).toBe(0);
  });

  test.each([0, 1, 3])("has no finding in slot %i, even with no peers yet", async (slot) => {
    const net = await fakeNetwork({ slot });
    for (const server of net.servers) server.routes["/metrics"] = gauges({ connected_peers: 0 });
    expect(codesOf(await net.status())).toEqual([]);
  });

  test.each([1, 500])("in slot %i is not faulted for nodes that do not listen yet", async (slot) => {
    const net = await fakeNetwork({ slot });
    net.set([0, 1, 2, 3], { startedAt: Date.now() });
    for (const server of net.servers) server.close();
    const status = await net.status();
    expect(statesOf(status)).toEqual(Array(4).fill("starting"));
    expect(codesOf(status)).toEqual(["info node-unresponsive"]);
  });
});

describe("an absent node", () => {
  test("that exited is named with its exit code, and its slots are unknown rather than 0", async () => {
    const net = await fakeNetwork();
    net.set([3], { lifecycle: "exited", exitReason: "exit code 2" });
    const status = await net.status();
    expect(status.findings).toEqual([
      {
        code: "node-down",
        severity: "error",
        nodes: ["sim_3"],
        message:
          "sim_3 is down (exit code 2). See `spin-node logs --node sim_3`, then run `spin-node restart --node sim_3`.",
        cause: "sim_3 is down (exit code 2).",
        fix: "See `spin-node logs --node sim_3`, then run `spin-node restart --node sim_3`.",
      },
    ]);
    expect(status.nodes[3]).toMatchObject({ state: "down", head: null, finalized: null, peers: null });
  });

  test("that is paused is a warning, and is not asked", async () => {
    const net = await fakeNetwork();
    net.set([3], { lifecycle: "paused" });
    expect(codesOf(await net.status())).toEqual(["warning node-unresponsive"]);
    expect(net.servers[3].requests).toEqual([]);
  });

  test("that refuses connections is down, unless its process is known to live", async () => {
    const net = await fakeNetwork();
    net.servers[3].close();
    expect(findingOf(await net.status(), "node-unresponsive").message).toContain("running, but not listening");
    net.set([3], { startedAt: undefined });
    expect(findingOf(await net.status(), "node-down").message).toContain("sim_3 is down (connection refused)");
  });

  test("that was not started here is no fault, and counts when it runs by hand", async () => {
    const net = await fakeNetwork();
    net.set([3], { lifecycle: "not-started" });
    expect((await net.status()).quorum.online).toBe(4);
    net.servers[3].close();
    const status = await net.status();
    expect([status.nodes[3].state, status.quorum.online, status.findings]).toEqual(["not-started", 3, []]);
  });

  test("shares one finding with all that have its trouble", async () => {
    const net = await fakeNetwork({ count: 40 });
    net.set([1, 2, 3, 4, 5, 6, 7, 8], { lifecycle: "killed" });
    const { findings } = await net.status();
    expect(findings).toHaveLength(1);
    expect(findings[0].message).toMatch(/^sim_1, sim_2, sim_3, sim_4, sim_5 and 3 others are down \(killed\)/);
  });
});

describe("another genesis has no vote", () => {
  const expectForeign = (status, evidence) => {
    expect(codesOf(status)).toEqual(["error wrong-genesis"]);
    expect(status.findings[0]).toMatchObject({ nodes: ["sim_3"], message: expect.stringContaining(evidence) });
    expect(status.quorum.online).toBe(3);
  };

  test("and is named before the wait for genesis, without blame for another program while its own runs", () => {
    const { findings } = scripted((_, index) => ({ chain: { head: 0, validators: index === 3 ? 9 : 4 } })).at(-2);
    expect(findings.map(({ code }) => code)).toEqual(["wrong-genesis", "before-genesis"]);
    expect(findings[0].fix).toMatch(/^Check the build/);
  });

  test("by its block at slot 0", async () => {
    const net = await fakeNetwork({ slot: 2 });
    net.follow({ head: 2, forkAt: 0 }, [3]);
    expectForeign(await net.status(), "genesis block 0xbb000000, not 0xaa000000");
  });

  test("by its genesis time, long after it finalized its first block", async () => {
    const net = await fakeNetwork();
    net.follow({ head: 900, forkAt: 0 }, [3]);
    net.servers[3].routes["states/finalized"] = finalizedPair({ genesisTime: 1234, slot: 897 }).state;
    const status = await net.status();
    expectForeign(status, "genesis time 1234");
    expect(status.finalized.slot).toBe(17);
  });

  test("by its validator count", async () => {
    const net = await fakeNetwork();
    net.follow({ head: 20, validators: 9 }, [3]);
    expectForeign(await net.status(), "9 validators, not 4");
  });

  test("but clients that all derive another root from the right genesis time are believed", async () => {
    const net = await fakeNetwork({ slot: 2 });
    net.follow({ head: 2, forkAt: 0 });
    expect(codesOf(await net.status())).toEqual([]);
  });
});

describe("clocks", () => {
  test("an answer from the future has no vote, and one slot of lead is let pass", async () => {
    const net = await fakeNetwork();
    net.servers[3].routes.fork_choice = forkChoice({ head: 21 });
    expect(codesOf(await net.status())).toEqual([]);
    net.servers[3].routes.fork_choice = forkChoice({ head: 5000 });
    const status = await net.status();
    expect(codesOf(status)).toEqual(["error clock-skew"]);
    expect([status.head.slot, status.quorum.online]).toEqual([20, 3]);
  });

  test.each([
    [17, {}, "The clock of sim_1 is 3 slots behind"],
    [22, {}, "The clock of sim_1 is 2 slots ahead of"],
    [19, {}, undefined],
    [3, { currentSlotIsNotClock: true }, undefined],
  ])("lean_current_slot %i with %o", async (current_slot, api, expected) => {
    const net = await fakeNetwork();
    net.set([1], { api });
    net.servers[1].routes["/metrics"] = gauges({ current_slot });
    expect(findingOf(await net.status(), "clock-skew")?.message.split(" this")[0]).toBe(expected);
  });
});

test("no peers comes before the lag that it causes; a missing series is not zero peers", async () => {
  const net = await fakeNetwork();
  net.follow({ head: 12 }, [2]);
  net.servers[2].routes["/metrics"] = gauges({ connected_peers: 0 });
  net.servers[1].routes["/metrics"] = "";
  const status = await net.status();
  expect(codesOf(status)).toEqual(["warning no-peers", "warning node-behind"]);
  expect(status.findings.map(({ nodes }) => nodes)).toEqual([["sim_2"], ["sim_2"]]);
  expect(status.findings[1].message).toContain("sim_2 is 8 slots behind");
});

test("a node that lacks only the block after a run of empty slots is not behind", async () => {
  const net = await fakeNetwork();
  const shape = { finalized: 13, justified: 14, skip: [15, 16, 17, 18, 19] };
  net.follow({ ...shape, head: 20 });
  net.follow({ ...shape, head: 14 }, [1]);
  expect(codesOf(await net.status())).toEqual([]);
});

test.each([
  [921, undefined],
  [922, "The validator keys expire in 4 days, at slot 1024."],
  [1024, "The validator keys expired at slot 1024."],
])("keys for 1024 slots, in slot %i", async (slot, expected) => {
  const net = await fakeNetwork({ slot });
  net.network.activeEpoch = 10;
  expect(findingOf(await net.status(), "keys-expiring")?.cause).toBe(expected);
});

import { describe, expect, test } from "vitest";
import { nextJustifiable, votesNeeded } from "../../../monitor/chain.ts";
import { codesOf, fakeNetwork, findingOf, SLOT_SECONDS } from "../fake-network.ts";
import { gauges, rootAt } from "../fake-node.ts";

test("thresholds are those of 3SF-mini", () => {
  expect([2, 3, 4, 5, 6, 8, 10, 12].map(votesNeeded)).toEqual([2, 2, 3, 4, 4, 6, 7, 8]);
  const distances = [1, 2, 3, 4, 5, 6, 9, 12, 16, 20, 25, 30, 36, 42, 49];
  expect(distances.map((_, index) => nextJustifiable(100 + (distances[index - 1] ?? 0), 100) - 100)).toEqual(distances);
  expect(nextJustifiable(107, 100)).toBe(109);
});

describe("lost votes", () => {
  test("two paused of four are the cause at once, and the stall quotes them later", async () => {
    const net = await fakeNetwork();
    net.set([1, 2], { lifecycle: "paused" });
    expect(codesOf(await net.status())).toEqual(["warning node-unresponsive", "error no-supermajority"]);
    net.follow({ head: 20, justified: 7, finalized: 6 });
    const status = await net.status();
    expect(status.findings.at(-1)).toEqual({
      code: "finality-stalled",
      severity: "error",
      nodes: ["sim_1", "sim_2"],
      message:
        "Finality has stalled for 14 slots: 2 of 4 validators are online and 3 are needed. sim_1 and sim_2 are paused. Run `spin-node resume --node sim_1,sim_2`.",
      cause:
        "Finality has stalled for 14 slots: 2 of 4 validators are online and 3 are needed. sim_1 and sim_2 are paused.",
      fix: "Run `spin-node resume --node sim_1,sim_2`.",
      causedBy: ["no-supermajority"],
    });
  });

  test("validators are counted, not nodes", async () => {
    const net = await fakeNetwork({ count: 3 });
    net.network.validatorCount = 10;
    net.follow({ head: 20, validators: 10 });
    net.set([0], { validators: [0, 3, 4, 5, 6, 7, 8, 9] });
    net.set([1, 2], { lifecycle: "paused" });
    const status = await net.status();
    expect(status.quorum).toEqual({ online: 8, needed: 7, total: 10 });
    expect(codesOf(status)).toEqual(["warning node-unresponsive"]);
  });

  test("nodes out of sight may still vote, so they are an error only once finality lags", async () => {
    const net = await fakeNetwork();
    net.servers[1].routes = {};
    net.servers[2].routes = {};
    expect(findingOf(await net.status(), "no-supermajority").severity).toBe("warning");
    net.follow({ head: 20, justified: 7, finalized: 6 }, [0, 3]);
    expect(findingOf(await net.status(), "no-supermajority").severity).toBe("error");
  });

  test("a paused aggregator is named with its subnet", async () => {
    const net = await fakeNetwork();
    net.set([0], { lifecycle: "paused" });
    net.follow({ head: 20, justified: 7, finalized: 6 });
    const status = await net.status();
    expect(codesOf(status)).toEqual(["warning node-unresponsive", "error no-aggregator", "error finality-stalled"]);
    expect(status.findings[1].message).toBe(
      "Subnet 0 has no running aggregator, so the votes of 3 of 4 validators are lost. sim_0 is paused. Run `spin-node resume --node sim_0`.",
    );
  });

  test("a bare subnet is only a warning while the rest reach two thirds", async () => {
    const net = await fakeNetwork({ count: 8, committeeCount: 4 });
    net.set([2], { isAggregator: false, aggregatedSubnets: [] });
    const status = await net.status();
    expect(codesOf(status)).toEqual(["warning no-aggregator"]);
    expect(status.findings[0].message).toMatch(/^Subnet 2 has no.*--aggregator sim_2/);
  });

  test("a role switched through the admin route is believed", async () => {
    const net = await fakeNetwork();
    net.servers[0].routes["/metrics"] = gauges({ is_aggregator: 0 });
    expect(findingOf(await net.status(), "no-aggregator").message).toContain("sim_0 reports the role as off");
    net.servers[1].routes["/metrics"] = gauges({ is_aggregator: 1 });
    expect(codesOf(await net.status())).toEqual([]);
  });
});

describe("forks", () => {
  const settled = { justified: 11, finalized: 10 };

  test("a single late block is none", async () => {
    const net = await fakeNetwork();
    net.follow({ head: 19, justified: 17, finalized: 16 }, [0]);
    net.follow({ head: 20, justified: 17, finalized: 16, skip: [19], forkAt: 20 }, [1, 2, 3]);
    expect(codesOf(await net.status())).toEqual([]);
  });

  test("lag is none, even when the two nodes have no block in common", async () => {
    const net = await fakeNetwork();
    net.follow({ head: 5 }, [0]);
    expect(codesOf(await net.status())).toEqual(["warning node-behind"]);
  });

  test.each([
    [17, ["warning fork"]],
    [12, ["error fork", "error finality-stalled"]],
  ])("chains that split in slot %i", async (forkAt, expected) => {
    const net = await fakeNetwork();
    net.follow({ head: 20, ...settled });
    net.follow({ head: 20, ...settled, forkAt }, [3]);
    const status = await net.status();
    expect(codesOf(status)).toEqual(expected);
    expect(status.findings[0]).toMatchObject({ nodes: ["sim_3"], message: expect.stringContaining(`slot ${forkAt}`) });
  });

  test("one that the majority has finalized past is still seen, from what earlier rounds showed", async () => {
    const net = await fakeNetwork();
    const monitor = net.watch();
    net.network.partition = [["sim_0", "sim_1", "sim_2"], ["sim_3"]];
    net.follow({ head: 18, ...settled });
    await monitor.status();
    net.follow({ head: 20 });
    net.follow({ head: 13, ...settled, forkAt: 12 }, [3]);
    expect(findingOf(await monitor.status(), "fork").message).toContain("`spin-node heal`");
  });

  test.each([
    [21, { head: 13, ...settled, forkAt: 12 }, "since slot 13 or earlier"],
    [21, { head: 12, ...settled, forkAt: 12 }, "since slot 13 or earlier"],
    [21, { head: 2, finalized: 0, forkAt: 1 }, "since slot 1 or earlier"],
    [21, { head: 13, ...settled, forkAt: 9 }, "safety failure"],
    [21, { head: 13, justified: 12, finalized: 12, forkAt: 12 }, "safety failure"],
    [21, { head: 21, ...settled, forkAt: 12 }, "since slot 13 or earlier"],
    [1000, { head: 13, ...settled, forkAt: 12 }, "since slot 13 or earlier"],
  ])("one from before the finalized slot is seen in a first round, case %#", async (slot, stray, words) => {
    const net = await fakeNetwork({ slot });
    const monitor = net.watch();
    net.follow({ head: slot, skip: [12] });
    net.follow(stray, [3]);
    const fork = { severity: "error", message: expect.stringContaining(words) };
    expect(findingOf(await monitor.status(), "fork")).toMatchObject(fork);
    // What the state told is kept.
    for (const server of net.servers) server.requests = [];
    expect(findingOf(await monitor.status(), "fork")).toMatchObject(fork);
    expect(net.servers.flatMap(({ requests }) => requests)).not.toContain("/lean/v0/states/finalized");
  });

  test("the history of another chain is not believed", async () => {
    const net = await fakeNetwork();
    const { state } = net.follow({ head: 20, forkAt: 2 });
    net.follow({ head: 20 });
    net.follow({ head: 5 }, [3]);
    for (const { routes } of net.servers) routes["states/finalized"] = state;
    expect(codesOf(await net.status())).toEqual(["warning node-behind"]);
  });

  test("a head that leaves out the finalized block is one at once", async () => {
    const net = await fakeNetwork();
    net.follow({ head: 20, ...settled, skip: [13, 14, 15, 16, 17, 18, 19], forkAt: 20 }, [3]);
    expect(codesOf(await net.status())).toEqual(["warning fork"]);
  });

  test("two roots at one finalized slot are a safety failure", async () => {
    const net = await fakeNetwork();
    net.follow({ head: 20, forkAt: 15 }, [2, 3]);
    const status = await net.status();
    expect(codesOf(status)).toEqual(["error fork"]);
    expect(status.findings[0].message).toContain("safety failure");
  });
});

describe("a long lag with every node online", () => {
  const stuck = { head: 120, justified: 11, finalized: 10 };

  test("is a stall when nothing gets justified", async () => {
    const net = await fakeNetwork({ slot: 120 });
    net.follow({ ...stuck, safe: 119 });
    const status = await net.status();
    expect(codesOf(status)).toEqual(["error finality-stalled"]);
    expect(status.findings[0].message).toContain("nothing was justified after slot 11");
  });

  test("names the nodes that answer but do not propose", async () => {
    const net = await fakeNetwork({ slot: 120 });
    net.follow({ ...stuck, skip: [113, 114, 117, 118] });
    expect((await net.status()).findings).toMatchObject([{ severity: "error", nodes: ["sim_1", "sim_2"] }]);
  });

  test("tells blocks that the chain passed over from blocks that were never made", async () => {
    const net = await fakeNetwork({ slot: 120 });
    net.follow({ ...stuck, skip: [113, 117] });
    for (const { routes } of net.servers) {
      for (const slot of [113, 117])
        routes.fork_choice.nodes.push({
          slot,
          root: rootAt(slot, "b"),
          parent_root: rootAt(slot - 1),
          proposer_index: 1,
          weight: 0,
        });
    }
    expect((await net.status()).findings).toMatchObject([
      { severity: "error", nodes: ["sim_1"], message: expect.stringContaining("passes over blocks of sim_1") },
    ]);
  });

  test.each([
    [0.39, 10, [], "nothing was justified after slot 11"],
    [0.5, 0, [], "nothing was justified after slot 11"],
    [0.5, 10, ["sim_0"], "sim_0 takes 1800.0 s for an aggregate proof, and a slot leaves 1440.0 s"],
  ])("with proofs of %f slots, %i of them, blames %j", async (slots, count, nodes, words) => {
    const net = await fakeNetwork({ slot: 120 });
    net.follow(stuck);
    const name = "pq_sig_aggregated_signatures_building_time_seconds";
    net.servers[0].routes["/metrics"] += gauges({
      [`${name}_sum`]: 10 * slots * SLOT_SECONDS,
      [`${name}_count`]: count,
    });
    const stall = { code: "finality-stalled", severity: "error", nodes, message: expect.stringContaining(words) };
    const causes = nodes.length > 0 ? [{ code: "slow-prover", severity: "error", nodes }] : [];
    expect((await net.status()).findings).toMatchObject([...causes, stall]);
  });

  test("is a stall when no block comes", async () => {
    const net = await fakeNetwork({ slot: 120 });
    net.follow({ head: 13 });
    expect((await net.status()).findings[0].message).toContain(
      "stalled for 110 slots: no block has come since slot 13",
    );
  });

  test("is a recovery while the last justifiable slot is justified", async () => {
    const net = await fakeNetwork({ slot: 120 });
    net.follow({ ...stuck, justified: 110 });
    const status = await net.status();
    expect(codesOf(status)).toEqual(["warning finality-stalled"]);
    expect(status.findings[0].message).toContain("the next is slot 131");
  });

  test("is a recovery when votes are back and a node missed its turn just before", async () => {
    const net = await fakeNetwork({ slot: 120 });
    net.follow({ ...stuck, safe: 119, skip: [117, 118] });
    expect(codesOf(await net.status())).toEqual(["warning finality-stalled"]);
  });

  test("is a recovery just after a resume, known from the record or from the last round", async () => {
    const net = await fakeNetwork({ slot: 120 });
    const monitor = net.watch();
    net.follow(stuck);
    net.set([1, 2], { lifecycle: "paused" });
    await monitor.status();
    net.set([1, 2], { lifecycle: "running" });
    expect(codesOf(await monitor.status())).toEqual(["warning finality-stalled"]);
    net.set([1, 2], { resumedAt: Date.now() });
    expect(codesOf(await net.status())).toEqual(["warning finality-stalled"]);
  });
});

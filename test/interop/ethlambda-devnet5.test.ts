// ETHLAMBDA_DEVNET5_BINARY: ethlambda's main branch, built with its shadow-integration feature, which can stub proofs.
import { describe, expect, test } from "vitest";
import { tempDir } from "../support/folders.ts";
import { HOST_PROGRAMS } from "../support/hosts.ts";
import { lacks } from "../support/programs.ts";
import { pathIn, realNetwork } from "../support/real-clients.ts";
import { until } from "../support/until.ts";

const ethlambda = pathIn("ETHLAMBDA_DEVNET5_BINARY");
const HALVES = ["ethlambda_0,ethlambda_1", "ethlambda_2,ethlambda_3"];
const STALL_SLOTS = 6;

async function finalizing(count, how) {
  const net = await realNetwork(Array(count).fill("ethlambda"), how, tempDir(), {
    binaries: { ethlambda },
    args: ["--shadow-xmss-fake"],
    settings: { profile: "devnet5", activeEpoch: undefined, keyLife: "1h" },
  });
  await net.start("--offset", "auto");
  await net.finalizes(1);
  return net;
}

/** Votes from before the fault count once a node that holds them proposes, so each node first gets its turn. */
async function expectNoFinality(net, firstFinding) {
  const afterSlots = async (count) => {
    const { slot } = await net.status();
    return until(`${count} slots have passed`, async () => {
      const status = await net.status();
      return status.slot >= slot + count && status;
    });
  };
  const highest = ({ nodes }) => Math.max(...nodes.map(({ finalized }) => finalized ?? 0));
  const before = await afterSlots(net.names.length);
  const after = await afterSlots(STALL_SLOTS);
  expect(highest(after)).toBe(highest(before));
  expect(after.findings[0].code).toBe(firstFinding);
}

async function expectFinalityAgain(net) {
  const { slot } = await net.status();
  await net.ok(["wait", "--finalized", String(slot), "--timeout", "400"]);
}

describe.skipIf(!ethlambda || lacks(...HOST_PROGRAMS)).each(["binary", "docker"])("in %s mode", (how) => {
  test("three nodes finalize on short keys, and status sees their machine", async () => {
    const net = await finalizing(3, how);
    const { nodes, findings } = await net.status();
    expect(findings).toEqual([]);
    for (const node of nodes) {
      expect(node).toMatchObject({ state: "online", restarts: 0, runs: expect.stringContaining("ethlambda") });
      expect(node.memoryBytes).toBeGreaterThan(16 * 2 ** 20);
    }
    expect((await net.ok(["--stop"])).all).not.toMatch(/killed/);
  });

  test("a partition, a pause and a kill each stop finality, and it returns when they are undone", async () => {
    const net = await finalizing(4, how);
    for (const [fault, undo, finding] of [
      [["partition", ...HALVES], ["heal"], "partitioned"],
      [["pause", "--node", HALVES[1]], ["resume"], "node-unresponsive"],
      [["kill", "--node", HALVES[1]], ["restart", "--node", HALVES[1]], "node-down"],
    ]) {
      await net.ok(fault);
      await expectNoFinality(net, finding);
      await net.ok(undo);
      await expectFinalityAgain(net);
    }
  });
});

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { HOST_PROGRAMS } from "../support/hosts.ts";
import { lacks } from "../support/programs.ts";
import { BINARIES, pathIn, realNetwork } from "../support/real-clients.ts";

// GEAN_BINARY, ETHLAMBDA_BINARY, REAM_BINARY, LANTERN_BINARY: builds for devnet4.
// CLIENT_KEY_CACHE: a folder that keeps the keys for the next run.
const SERVER = "http://127.0.0.1:5555";
const STATE = "/lean/v0/states/finalized";
const cannotRun = (...clients) => clients.some((client) => !BINARIES[client]) || lacks(...HOST_PROGRAMS, "curl");

let scratch: string;
beforeAll(() => {
  scratch = mkdtempSync(join(tmpdir(), "client-keys-"));
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

/** Starts the nodes on built-in keys and genesis, and sees each node log the printed roots and finalize. */
async function finalizing(clients, how, ...flags) {
  const net = await realNetwork(clients, how, pathIn("CLIENT_KEY_CACHE") ?? scratch);
  const { stdout } = await net.start(...flags);
  expect(stdout).toContain("made by the built-in generator");
  const roots = ["state", "block"].map((kind) => new RegExp(`${kind} root 0x([0-9a-f]{64})`).exec(stdout)[1]);
  const status = await net.finalizes(2);
  for (const name of net.names) {
    const log = await net.logOf(name);
    for (const root of roots) expect(log).toContain(root);
  }
  expect(status.quorum).toEqual({ online: clients.length, needed: 2, total: clients.length });
  expect(status.findings.filter(({ severity }) => severity === "error")).toEqual([]);
  return net;
}

/** Restarts the second node from a checkpoint. Its vote is needed, so later finality shows that it is back. */
async function expectCheckpointRestart(net, ...flags) {
  const { stdout, stderr } = await net.restartFromCheckpoint(net.names[1], ...flags);
  expect(stdout).toMatch(/Syncing from the checkpoint at slot [1-9]/);
  expect(stderr).not.toContain("no finalized block");
  await finalizesAgain(net);
}

/** Past the head of now, since blocks that exist already may still be finalized without the node. */
async function finalizesAgain(net) {
  await net.finalizes((await net.status()).head.slot + 1);
}

// As an aggregator, lantern needs more than two cores.
describe.each([
  ["gean", "gean"],
  ["ethlambda", "ethlambda"],
  ["ream", "ream"],
  ["ream", "lantern"],
])("%s and %s", (...clients) => {
  test.skipIf(cannotRun(...clients)).each(["binary", "docker"])("finalize in %s mode", async (how) => {
    const net = await finalizing(clients, how);
    const ask = async (...words) => (await net.run(["curl", "--silent", "--fail", ...words])).stdout;
    expect(JSON.parse(await ask(`${SERVER}/status`))).toMatchObject({ stale: false });
    for (const path of [STATE, "/lean/v0/blocks/finalized"]) {
      expect(await ask("--output", "/dev/null", "--write-out", "%{http_code}", SERVER + path)).toBe("200");
    }
  });
});

describe.each(["ethlambda", "ream"])("%s", (client) => {
  test.skipIf(cannotRun(client))("restarts from the checkpoint server", async () => {
    const net = await finalizing([client, client], "binary");
    await expectCheckpointRestart(net, "--checkpoint-sync-url", SERVER + STATE);
  });
});

test.skipIf(cannotRun("ethlambda"))("two subnets finalize, each through its own aggregator", async () => {
  const net = await finalizing(["ethlambda", "ethlambda"], "binary", "--subnets", "2");
  expect((await net.status()).nodes).toMatchObject([0, 1].map((subnet) => ({ subnet, isAggregator: true })));
});

test.skipIf(cannotRun("gean", "ethlambda", "ream"))("three clients finalize one chain", async () => {
  await finalizing(["gean", "ethlambda", "ream"], "binary");
});

test.skipIf(cannotRun("ethlambda", "ream"))("ream comes back from a kill, and from a pause", async () => {
  const net = await finalizing(["ethlambda", "ream"], "binary");
  await net.ok(["kill", "--node", "ream_1"]);
  expect((await net.status()).findings).toContainEqual(
    expect.objectContaining({ code: "node-down", nodes: ["ream_1"] }),
  );
  await net.ok(["restart", "--node", "ream_1"]);
  await finalizesAgain(net);
  expect((await net.ok(["scenario", "stall-and-recover"])).stdout).toContain("Passed stall-and-recover");
});

describe.skipIf(cannotRun("gean", "ethlambda"))("gean and ethlambda together", () => {
  test("stall and recover, with gean paused", async () => {
    const net = await finalizing(["ethlambda", "gean"], "binary");
    expect((await net.ok(["scenario", "stall-and-recover"])).stdout).toContain("Passed stall-and-recover");
  });

  test("deployed with Ansible, ethlambda restarts from gean's checkpoint", async () => {
    await expectCheckpointRestart(await finalizing(["gean", "ethlambda"], "ansible"));
  });
});

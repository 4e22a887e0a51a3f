import { describe, expect, test } from "vitest";
import { chooseCheckpointUrl } from "../../../monitor/checkpoint/choose-source.ts";
import { verifyCheckpointUrl } from "../../../monitor/checkpoint/verify-source.ts";
import { fakeNetwork } from "../fake-network.ts";
import { finalizedPair, rootAt } from "../fake-node.ts";

const STATE = "/lean/v0/states/finalized";

describe("the choice of a source", () => {
  test("is a node of the majority that has both routes, and is not being restarted", async () => {
    const net = await fakeNetwork({ count: 5 });
    net.follow({ head: 20, isReal: true });
    net.follow({ head: 21, forkAt: 5 }, [1]);
    net.set([2], { api: { lacksFinalizedBlock: true } });
    net.servers[3].routes["blocks/finalized"] = 404;
    expect(await chooseCheckpointUrl(net.source, { exclude: ["sim_0"] })).toBe(net.servers[4].url + STATE);
  });

  test("may have finalized more since it was asked, but only on the agreed chain", async () => {
    const net = await fakeNetwork();
    for (const [index, { routes }] of net.servers.entries()) {
      const history = Array.from({ length: 19 }, (_, slot) => rootAt(slot, index === 2 ? "a" : "b"));
      const { state, block } = finalizedPair({ genesisTime: net.network.genesisTime, slot: 19, history });
      Object.assign(routes, { "states/finalized": state, "blocks/finalized": block });
    }
    expect(await chooseCheckpointUrl(net.source, { exclude: [] })).toBe(net.servers[2].url + STATE);
    await expect(chooseCheckpointUrl(net.source, { exclude: ["sim_2"] })).rejects.toThrow("No node serves a state");
  });

  test("fails with the cause when the others have no majority, or there are none", async () => {
    const net = await fakeNetwork();
    net.set([1, 2], { lifecycle: "paused" });
    await expect(chooseCheckpointUrl(net.source, { exclude: ["sim_0"] })).rejects.toMatchObject({
      code: "checkpoint-unavailable",
      message: expect.stringContaining("sim_1 and sim_2 are paused"),
    });
    await expect(chooseCheckpointUrl(async () => undefined, { exclude: [] })).rejects.toThrow("No other node runs");
  });
});

describe("a URL that the user gives", () => {
  test.each(["", "/", STATE])("may end in %j", async (path) => {
    const net = await fakeNetwork();
    expect(await verifyCheckpointUrl(net.servers[0].url + path, net.network)).toEqual({ slot: 17, warnings: [] });
  });

  test("gets warnings for slot 0 and for a missing block", async () => {
    const net = await fakeNetwork({ slot: 1 });
    net.servers[0].routes["blocks/finalized"] = 404;
    const { warnings } = await verifyCheckpointUrl(net.servers[0].url, net.network);
    expect(warnings).toEqual([
      expect.stringContaining("slot 0"),
      expect.stringContaining("no finalized block (HTTP 404)"),
    ]);
  });

  test.each([
    [() => finalizedPair({ genesisTime: 7, slot: 3 }).state, "genesis-mismatch", "its genesis time is 7"],
    [(genesisTime) => finalizedPair({ genesisTime, slot: 3, validators: 5 }).state, "genesis-mismatch", "5 validators"],
    [() => "<html>Sign in to go on</html>", "checkpoint-unavailable", "not SSZ"],
    [() => 503, "checkpoint-unavailable", "HTTP 503"],
    [
      () => (_, answer) => void answer.writeHead(503, { "spin-node-reason": "A fork." }).end("stale\n"),
      "checkpoint-unavailable",
      '503, "A fork."',
    ],
  ])("is refused without showing its password, case %#", async (answer, code, words) => {
    const net = await fakeNetwork();
    net.servers[0].routes["states/finalized"] = answer(net.network.genesisTime);
    const url = net.servers[0].url.replace("//", "//user:hunter2@");
    const error = await verifyCheckpointUrl(url, net.network).catch((thrown) => thrown);
    expect(error).toMatchObject({ code, message: expect.stringContaining(words) });
    expect(error.message).not.toContain("hunter2");
  });

  test("must be HTTP", async () => {
    await expect(verifyCheckpointUrl("localhost:5052", {})).rejects.toMatchObject({ code: "invalid-usage" });
  });
});

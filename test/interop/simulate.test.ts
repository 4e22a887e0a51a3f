// SHADOW_BINARY           the Shadow simulator
// ETHLAMBDA_STUB_BINARY   ethlambda's main branch, built with shadow-integration, behind a script that adds --shadow-xmss-fake
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { processesOf, testNetwork } from "../support/devnet.ts";
import { writeFiles } from "../support/folders.ts";
import { pathIn } from "../support/real-clients.ts";
import { until } from "../support/until.ts";

const SHADOW_BINARY = pathIn("SHADOW_BINARY");
const ETHLAMBDA = pathIn("ETHLAMBDA_STUB_BINARY");

async function simulatedNetwork(options = {}) {
  const net = await testNetwork({
    ...options,
    config: { secondsPerSlot: 4, ...options.config },
    env: { SHADOW_BINARY },
  });
  const simulate = async (out, words, env = {}) => {
    const { exitCode, stdout, stderr } = await net.spin(["simulate", "--json", "--out", out, ...words.split(" ")], {
      env,
    });
    expect(processesOf(net.root)).toEqual([]);
    return { exitCode, stderr, ...JSON.parse(stdout) };
  };
  const on = async (out, ...words) => (await net.ok([...words, "--network-dir", out])).stdout;
  return { ...net, simulate, on };
}

describe.skipIf(!SHADOW_BINARY)("under Shadow", () => {
  test("one seed gives one timeline, with loss too, in a folder on which the other commands work", async () => {
    const net = await simulatedNetwork();
    const words = "--slots 16 --latency 50ms..150ms --loss 5% --shadow-seed";
    const [first, again] = [
      await net.simulate("a", `${words} 7`),
      await net.simulate("some/other folder", `${words} 7`),
    ];
    const other = await net.simulate("c", `${words} 8`);
    expect(first).toMatchObject({ exitCode: 0, passed: true, shadowSeed: 7, status: { slot: 16 } });
    const timelines = await Promise.all([first, again, other].map(({ out }) => net.on(out, "timeline", "--json")));
    expect(timelines[1]).toBe(timelines[0]);
    expect(timelines[2]).not.toBe(timelines[0]);
    expect(JSON.parse(timelines[0]).slots).toHaveLength(16);
    expect(await net.on(first.out, "logs", "sim_2")).toContain("sim_2 (a stand-in client) on 10.213.1.3");
    expect(JSON.parse(await net.on(first.out, "triage", "--json")).nodes).toHaveLength(4);
    const { files } = JSON.parse(await net.on(first.out, "bundle", "--json"));
    expect(files).toEqual(expect.arrayContaining(["status.json", "timeline.json", "logs/sim_0/stdout.log"]));
  });

  test("the latency shows in the arrival times, and without links nothing is finalized", async () => {
    const net = await simulatedNetwork({ config: { secondsPerSlot: 1 } });
    for (const ms of [20, 300]) {
      const { summary } = await net.simulate(`ms${ms}`, `--slots 6 --latency ${ms}ms`);
      expect(summary.arrival.isPolled).toBe(false);
      expect(summary.arrival.medianMs - ms).toSatisfy((extra) => extra >= 0 && extra < 10);
    }
    const { exitCode, cause, status } = await net.simulate("lost", "--slots 12 --loss 100%");
    expect([exitCode, cause]).toEqual([1, "Nothing was finalized in 12 slots."]);
    expect(status.findings.map(({ code }) => code)).toContain("no-peers");
  });

  test("a scenario kills and restarts nodes, on thin links too, and a wrong expectation fails it", async () => {
    const net = await simulatedNetwork();
    writeFiles(net.root, {
      "long.yaml":
        "steps:\n- wait: 5\n- kill: [sim_3]\n- wait: 40\n- restart: [sim_3]\n- expect: { agreement: true }\n",
      "slow.yaml": "steps:\n- kill: [sim_2, sim_3]\n- expect: { finality: advancing, within: 40 }\n",
      "wrong.yaml": "steps:\n- kill: [sim_2, sim_3]\n- expect: { finality: advancing, within: 8 }\n",
    });
    const synced = await net.simulate("a", "--scenario crash-and-checkpoint-sync");
    expect(synced).toMatchObject({ exitCode: 0, scenario: { passed: true } });
    expect(await net.on(synced.out, "logs")).toContain("checkpoint sync: got the finalized state");
    expect(await net.simulate("b", "--scenario long.yaml --bandwidth 2mbit")).toMatchObject({ exitCode: 0 });
    expect(await net.simulate("c", "--scenario wrong.yaml")).toMatchObject({
      exitCode: 1,
      cause: expect.stringMatching(/^Step 2 .* failed\.$/),
    });
    expect((await net.simulate("d", "--scenario slow.yaml --slots 8")).cause).toContain("was not over by slot 8");
  });

  test("a node's crash ends the run, with its last words", async () => {
    const net = await simulatedNetwork({ rows: { sim_1: { args: ["--no-such-flag"] } } });
    const { exitCode, cause, status } = await net.simulate("a", "--slots 100");
    expect([exitCode, cause]).toEqual([1, "sim_1 crashed (exit code 2), so the run ended at slot 0."]);
    expect(status.findings.find(({ code }) => code === "node-down").lastLines.join()).toContain("--no-such-flag");
  });

  test("Ctrl-C keeps what was logged", async () => {
    const net = await simulatedNetwork();
    const running = net.spin(["simulate", "--slots", "1000", "--out", "a"]);
    await until("a slot is stored", () => existsSync(join(net.root, "a/data/.spin-node/timeline.jsonl")));
    running.kill("SIGINT");
    expect(await running).toMatchObject({
      exitCode: 1,
      stdout: expect.stringMatching(/Cut short after slot \d+: Interrupted\./),
    });
    expect(processesOf(net.root)).toEqual([]);
    expect(JSON.parse(await net.on("a", "timeline", "--json")).slots[0]).toMatchObject({ slot: 1, block: "proposed" });
  });

  test.skipIf(!ETHLAMBDA)("ethlambda finalizes, and logs the same again with an empty cache", async () => {
    const net = await simulatedNetwork({
      clients: { ethlambda: 4 },
      config: { profile: "devnet5", keyScheme: "poseidon" },
    });
    const logs = [];
    for (const cache of ["cache 1", "cache 2"]) {
      const words = `--slots 10 --loss 2% --shadow-seed 3 --binary ethlambda=${ETHLAMBDA}`;
      const result = await net.simulate("a", words, { XDG_CACHE_HOME: join(net.root, cache) });
      expect(result).toMatchObject({ exitCode: 0, summary: { arrival: { isPolled: false } } });
      logs.push(readFileSync(join(result.out, "data/ethlambda_1/stdout.log"), "utf8"));
    }
    expect(logs[1]).toBe(logs[0]);
  });
});

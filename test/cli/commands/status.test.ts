import { describe, expect, onTestFinished, test } from "vitest";
import { fitToScreen } from "../../../cli/views/watch-screen.ts";
import { fakeNetwork } from "../../monitor/fake-network.ts";
import { recordAsRunning } from "../../monitor/fake-record.ts";
import { spinNode } from "../../support/cli.ts";
import { testNetwork } from "../../support/devnet.ts";
import { tempDir } from "../../support/folders.ts";
import { until } from "../../support/until.ts";

async function recorded() {
  const net = await fakeNetwork();
  const { networkDir } = recordAsRunning(tempDir(), net.network);
  return { ...net, spin: (...args) => spinNode([...args, "--network-dir", networkDir]) };
}

describe("status", () => {
  test("prints the nodes and the verdict", async () => {
    const { exitCode, stdout } = await (await recorded()).spin("status");
    expect(exitCode).toBe(0);
    expect(stdout.split("\n")).toEqual([
      "NODE   STATE   HEAD  JUSTIFIED  FINALIZED  PEERS  SUBNET  AGGREGATOR  UPTIME  CPU  MEMORY",
      "sim_0  online  20    18         17         3      0       yes         21 h    -    -",
      ...[1, 2, 3].map(
        (index) => `sim_${index}  online  20    18         17         3      0                   21 h    -    -`,
      ),
      "sim_0, sim_1, sim_2 and sim_3 on 127.0.0.1: /bin/sim",
      "",
      "Healthy at slot 20: head 20  justified 18  finalized 17  4/4 validators online",
    ]);
  });

  test("exits 0 on a warning and 1 on an error, with one JSON document", async () => {
    const net = await recorded();
    net.follow({ head: 10 }, [3]);
    expect(await net.spin("status")).toMatchObject({
      exitCode: 0,
      stdout: expect.stringContaining("warning [node-behind]"),
    });
    net.follow({ head: 20, justified: 3, finalized: 2 });
    const { exitCode, stdout } = await net.spin("status", "--json");
    expect(exitCode).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({ slot: 20, findings: [{ code: "finality-stalled", severity: "error" }] });
  });

  test("tells a stopped node from one that never ran", async () => {
    const net = await testNetwork({ clients: { sim: 3 } });
    await net.ok(["--node", "sim_0,sim_1", "--generateGenesis", "--detach"]);
    await net.ok(["--node", "sim_1", "--stop"]);
    const { stdout } = await net.spin(["status"]);
    expect(stdout).toMatch(/^sim_1 +stopped .*\nsim_2 +not-started /m);
    expect(stdout).toContain(
      `sim_1 is stopped. sim_2 is not started. Run \`spin-node --node sim_1 --network-dir ${net.dir}\` and`,
    );
    expect((await net.status()).nodes).toMatchObject([
      { isStopped: false },
      { state: "not-started", isStopped: true },
      { state: "not-started", isStopped: false },
    ]);
  });

  test("says how to start a network that is not running", async () => {
    const { exitCode, stdout, stderr } = await spinNode(["status", "--json", "--network-dir", tempDir()]);
    expect([exitCode, JSON.parse(stdout).error.code]).toEqual([1, "not-running"]);
    expect(stderr).toContain("`spin-node --node all --network-dir ");
  });

  test("--watch --json prints a line for each change, until Ctrl-C", async () => {
    const net = await recorded();
    const child = net.spin("status", "--watch", "--json");
    onTestFinished(() => child.kill("SIGKILL"));
    let output = "";
    child.stdout.on("data", (chunk) => {
      output += chunk;
    });
    await until("the first line", () => output.includes('"head":20'));
    net.follow({ head: 21 });
    await until("the change", () => output.includes('"head":21'));
    child.kill("SIGINT");
    const { exitCode, stdout } = await child;
    expect(exitCode).toBe(0);
    expect(stdout.split("\n").map((line) => JSON.parse(line).slot)).toContain(20);
  });

  test("--watch ends when its reader has gone", async () => {
    const child = (await recorded()).spin("status", "--watch");
    onTestFinished(() => child.kill("SIGKILL"));
    child.stdout.destroy();
    expect((await child).exitCode).toBe(0);
  });

  test("--watch keeps the findings and the nodes in trouble on a short screen", async () => {
    const net = await fakeNetwork({ count: 30 });
    net.set([29], { lifecycle: "paused" });
    const lines = fitToScreen(await net.status(), 100, 10).split("\n");
    expect(lines).toHaveLength(10);
    expect([lines[1], lines.at(-1)]).toEqual([
      expect.stringMatching(/^sim_29 +paused/),
      expect.stringContaining("resume"),
    ]);
  });
});

describe("wait", () => {
  test("gives the last status once the slot is finalized", async () => {
    const { exitCode, stdout } = await (await recorded()).spin("wait", "--finalized", "17", "--json");
    expect([exitCode, JSON.parse(stdout).finalized.slot]).toEqual([0, 17]);
  });

  test("ends a timeout with the findings", async () => {
    const net = await recorded();
    net.follow({ head: 20, justified: 3, finalized: 2 });
    const { exitCode, stdout, stderr } = await net.spin("wait", "--finalized", "5", "--timeout", "0.5", "--json");
    expect([exitCode, JSON.parse(stdout).findings[0].code]).toEqual([1, "finality-stalled"]);
    expect(stderr).toContain("Finality has stalled for 18 slots");
    expect(stderr).toContain("error: Slot 5 was not finalized within 0.5 s");
  });

  test("fails when no network appears", async () => {
    const dir = tempDir();
    const { exitCode, stdout, stderr } = await spinNode(["wait", "--timeout", "0.6", "--network-dir", dir]);
    expect(stdout).toBe(`No node of ${dir} is running; waiting for a start…`);
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining("no node is running")]);
  });

  test.each([
    ["--finalized", "-1"],
    ["--timeout", "soon"],
  ])("refuses %s %s", async (...flags) => {
    expect((await spinNode(["wait", ...flags])).exitCode).toBe(2);
  });
});

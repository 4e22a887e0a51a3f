import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, onTestFinished, test } from "vitest";
import { networkSource } from "../../devnet/lifecycle/observe.ts";
import { createMonitor } from "../../monitor/monitor.ts";
import { generateGenesis } from "../support/cli.ts";
import { testNetwork } from "../support/devnet.ts";
import { testPorts } from "../support/ports.ts";
import { until } from "../support/until.ts";

/** Each look is a first round with no history, as `spin-node status` has it. */
function watch(net) {
  async function findings() {
    const monitor = createMonitor(networkSource(net.layout));
    return (await monitor.status().finally(monitor.close))?.findings ?? [];
  }
  return {
    raises: (code, ...nodes) =>
      until(`${code} is raised for ${nodes}`, async () =>
        (await findings()).find((found) => found.code === code && found.nodes.join() === nodes.join()),
      ),
    clears: () => until("all is well", async () => (await findings()).every(({ code }) => code === "keys-expiring")),
  };
}

test("faults made with spin-node's own commands are found, and clear on recovery", async () => {
  const net = await testNetwork({ config: { activeEpoch: 5 } });
  const { raises, clears } = watch(net);
  const starting = net.start("--aggregator", "sim_0", "--offset", "8");
  await raises("before-genesis");
  await starting;
  await net.finalizes();
  await clears();

  await net.ok(["pause", "--node", "sim_1,sim_2"]);
  await raises("node-unresponsive", "sim_1", "sim_2");
  await raises("no-supermajority", "sim_1", "sim_2");
  expect((await net.spin(["status"])).exitCode).toBe(1);
  await net.ok(["resume", "--node", "all"]);
  await clears();

  await net.ok(["pause", "--node", "sim_0"]);
  await raises("no-aggregator", "sim_0");
  expect((await raises("finality-stalled", "sim_0")).message).toContain("Subnet 0 has no running aggregator");
  await net.ok(["resume", "--node", "sim_0"]);
  await clears();

  const waiting = net.foreground(["wait", "--finalized", "100000", "--timeout", "100000"]);
  await waiting.shows(/finalized \d/);
  await net.ok(["kill", "--node", "sim_3"]);
  await raises("node-down", "sim_3");
  expect(await waiting.child).toMatchObject({ exitCode: 1, stderr: expect.stringContaining("sim_3 has died") });
  await net.ok(["restart", "--node", "sim_3"]);
  await clears();
  await raises("keys-expiring");
});

test("a node that was set up wrongly by hand is found, and clears when it is started properly", async () => {
  const net = await testNetwork();
  // With ten validators sim_3 proposes seldom enough to fall behind when it is alone.
  let row = 0;
  writeFileSync(
    net.layout.configFile,
    net.read("genesis/validator-config.yaml").replaceAll(/(?<= count: )1/g, () => (row++ < 3 ? "3" : "1")),
  );
  const { raises, clears } = watch(net);
  await net.start("--aggregator", "sim_0");
  await net.finalizes();
  const { program, args } = net.record().services.find(({ name }) => name === "sim_3").spec;
  await net.ok(["--stop", "--node", "sim_3"]);

  let runs = 0;
  async function byHand(flags, nodeFlags, check) {
    const changed = { "--data-dir": join(net.root, `data-${runs++}`), ...flags };
    const own = args.map((arg, index) => changed[args[index - 1]] ?? arg);
    const child = execa(process.execPath, [...nodeFlags, program.command, ...own], { reject: false });
    onTestFinished(() => child.kill("SIGKILL"));
    await Promise.race([check(), child.then(({ stderr }) => expect.unreachable(`The node ended: ${stderr}`))]);
    child.kill("SIGKILL");
    await child;
  }

  const other = join(net.root, "other");
  cpSync(net.layout.genesisDir, other, { recursive: true });
  expect((await generateGenesis([other, "--offset", "0"])).exitCode).toBe(0);
  await byHand({ "--genesis-dir": other }, [], () => raises("wrong-genesis", "sim_3"));

  const slowClock = "data:text/javascript,const now = Date.now; Date.now = () => now() - 4000";
  await byHand({}, ["--import", slowClock], () => raises("clock-skew", "sim_3"));

  const alone = join(net.root, "alone");
  cpSync(net.layout.stagedDir, alone, { recursive: true, dereference: true });
  writeFileSync(join(alone, "nodes.yaml"), "[]\n");
  const [quicPort] = await testPorts(1);
  await byHand(
    { "--genesis-dir": alone, "--quic-port": String(quicPort), "--data-dir": join(net.layout.dataDir, "sim_3") },
    [],
    async () => {
      await raises("no-peers", "sim_3");
      await raises("node-behind", "sim_3");
      await raises("fork", "sim_3");
    },
  );

  await net.ok(["--node", "sim_3", "--cleanData", "--detach"]);
  await net.finalizes();
  await clears();
});

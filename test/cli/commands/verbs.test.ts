import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { testNetwork } from "../../support/devnet.ts";
import { scriptClient } from "../../support/fake-client.ts";
import { writeFiles } from "../../support/folders.ts";
import { simBuild } from "../../support/stand-ins.ts";

const idleNetwork = (count, options = {}) =>
  testNetwork({ clients: { idle: count }, files: scriptClient("idle", 'console.log("hello");'), ...options });

// `ps` would ask other tests' engines too, so test/system/model.test.ts checks it in a namespace.
test("start, logs and stop take nodes as words", async () => {
  const net = await idleNetwork(3);
  await net.ok(["start", "--generateGenesis", "--detach"]);
  expect((await net.ok(["logs", "idle_0", "idle_2"])).stdout).toBe("idle_0 | hello\nidle_2 | hello");

  expect((await net.ok(["stop", "idle_1"])).stdout).toBe("Stopped idle_1.");
  expect((await net.ok(["stop"])).stdout).toBe("Stopped idle_0 and idle_2.");
  expect(net.processes()).toEqual([]);
});

test("a new genesis names the running nodes that it stopped, and no others", async () => {
  const net = await idleNetwork(3);
  const startAnew = async () => (await net.ok(["start", "--generateGenesis", "--detach"])).all;
  expect(await startAnew()).not.toContain("Stopped");
  await net.ok(["stop", "idle_1"]);
  expect(await startAnew()).toContain("Stopped idle_0 and idle_2, which ran the previous chain.");
});

test("a command for a network that does not run names one that does, and leaves it alone", async () => {
  // The hint shows only the first few, and other tests' networks run too. Those in the notes come first.
  const [running, named] = [await idleNetwork(1, { folder: "my net" }), await idleNetwork(1)];
  running.env.XDG_STATE_HOME = named.env.XDG_STATE_HOME = join(running.root, "state");
  await running.start();
  const stop = await named.ok(["--stop"]);
  expect(stop.stderr).toContain(
    `Another network, my net, is running. If you meant that one: \`spin-node stop --network-dir '${running.dir}'\``,
  );
  const status = await named.spin(["status"]);
  expect([status.exitCode, status.stderr]).toEqual([
    1,
    expect.stringContaining(`status --network-dir '${running.dir}'`),
  ]);
  expect((await running.status()).nodes[0].state).not.toMatch(/down|not-started/);
});

test("restart runs the build that a node last ran, and a start says which build it drops", async () => {
  const net = await idleNetwork(2);
  const [runs, mine, broken] = ["runs", "mine", "broken"].map((name) => join(net.root, name));
  writeFiles(net.root, {
    mine: `#!/bin/sh\necho >> ${runs}\nexec ${process.execPath} "$@"\n`,
    broken: "#!/bin/sh\nexit 1\n",
  });
  for (const file of [mine, broken]) chmodSync(file, 0o755);
  await net.start();
  await net.ok(["restart", "--node", "idle_1", "--binary", `idle_1=${mine}`]);
  await net.ok(["stop", "idle_1"]);
  expect((await net.spin(["restart", "--node", "idle_1", "--binary", `idle_1=${broken}`])).exitCode).toBe(1);
  await net.ok(["restart", "--node", "idle_1"]);
  expect(readFileSync(runs, "utf8")).toBe("\n\n");

  await net.ok(["stop"]);
  const { stderr } = await net.ok(["start", "--detach"]);
  expect(stderr).toContain(`idle_1 last ran ${mine}, and will now run ${process.execPath}.`);
  expect(stderr).toContain(`spin-node restart --node idle_1 --binary idle_1=${mine} --network-dir`);
  expect(stderr).not.toContain("idle_0");
  expect(readFileSync(runs, "utf8")).toBe("\n\n");
});

test("a suggested start keeps the build that a flag chose, and a start that needs Docker without it says so", async () => {
  const net = await testNetwork({ clients: { sim: 2 }, overrides: { sim: { image: "absent:1" } } });
  const build = simBuild();
  const pasted = (text) => /`spin-node (--node [^`]+)`/.exec(text)[1].split(" ");
  const builds = () => net.record().services.map(({ spec }) => spec.program.command);
  await net.ok(["start", "sim_0", "--generateGenesis", "--detach", "--binary", `sim=${build}`]);
  const { fix } = (await net.status()).findings.find(({ code }) => code === "no-supermajority");
  await net.ok([...pasted(fix), "--detach"]);
  expect(builds()).toEqual([build, build]);
  expect((await net.spin(["start", "sim_1"])).stderr).toContain("spin-node restart --node sim_1");

  await net.ok(["stop"]);
  expect((await net.spin(["start", "--detach"])).stderr).toMatch(/last ran .*will now run absent:1.*No Docker engine/s);
  await net.ok([...pasted((await net.spin(["status"])).stderr), "--detach"]);
  expect(builds()).toEqual([build, build]);
});

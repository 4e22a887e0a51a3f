import { cpSync, existsSync, lstatSync, readdirSync, renameSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { isAlive } from "../../../base/processes/process-identity.ts";
import { layoutOf } from "../../../devnet/state/layout.ts";
import { readTimeline } from "../../../monitor/timeline/store.ts";
import { testNetwork } from "../../support/devnet.ts";
import { scriptClient } from "../../support/fake-client.ts";
import { writeFiles } from "../../support/folders.ts";
import { testPorts } from "../../support/ports.ts";
import { until } from "../../support/until.ts";

const twoNodes = () => testNetwork({ clients: { sim: 2 } });
const START = ["--node", "all", "--generateGenesis", "--detach"];
const nodeProcesses = (net) => net.processes().filter((line) => line.includes("--node-id"));

function inFolder(net, name) {
  const env = { NETWORK_DIR: join(net.root, name) };
  onTestFinished(() => net.spin(["--stop"], { env }));
  return { dir: env.NETWORK_DIR, spin: (args) => net.spin(args, { env }) };
}

describe("a new genesis", () => {
  test("empties its nodes' folders in place, and leaves the user's files alone", async () => {
    const net = await twoNodes();
    const [disk, data] = [join(net.root, "disk"), net.layout.dataDir];
    writeFiles(disk, { "lost+found/file": "" });
    writeFiles(net.dir, { "data/notes/todo.txt": "mine", "genesis/old.key": "mine" });
    symlinkSync(disk, join(data, "sim_0"));
    await net.start();
    await net.ok(["--stop"]);
    cpSync(join(data, "sim_1"), join(data, "sim_1.crash"), { recursive: true });
    const backup = readdirSync(join(data, "sim_1.crash"));
    for (const name of ["sim_0", "sim_1"]) writeFiles(join(data, name), { "db/old": "" });
    const inodes = () => ["sim_1", ".spin-node/config"].map((name) => statSync(join(data, name)).birthtimeMs);
    const before = inodes();

    await net.start();
    expect(["sim_0", "sim_1"].map((name) => existsSync(join(data, name, "db")))).toEqual([false, false]);
    expect(inodes()).toEqual(before);
    expect(lstatSync(join(data, "sim_0")).isSymbolicLink()).toBe(true);
    expect(readdirSync(disk)).toEqual(expect.arrayContaining(["lost+found", "stdout.log"]));
    await net.ok(["--stop", "--cleanData"]);
    expect(readdirSync(disk)).toEqual(["lost+found"]);
    await net.ok(["--node", "all", "--detach"]);
    expect(readdirSync(join(data, "sim_1.crash"))).toEqual(backup);
    expect([net.read("data/notes/todo.txt"), net.read("genesis/old.key")]).toEqual(["mine", "mine"]);
  });

  test("does not follow a link to files that spin-node did not write", async () => {
    const net = await twoNodes();
    writeFiles(net.root, { "home/thesis.txt": "mine", "net/data/.keep": "" });
    symlinkSync(join(net.root, "home"), join(net.layout.dataDir, "sim_0"));
    const { exitCode, stderr } = await net.spin(START);
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining("holds files that spin-node did not write")]);
    expect(readdirSync(join(net.root, "home"))).toEqual(["thesis.txt"]);
  });
});

test("a copy never stops the original, and a renamed folder stops its own nodes", async () => {
  const net = await twoNodes();
  await net.start();
  const running = nodeProcesses(net);
  expect(running).toHaveLength(2);
  const [copy, renamed, link] = [inFolder(net, "copy"), inFolder(net, "renamed"), inFolder(net, "link")];
  cpSync(net.dir, copy.dir, { recursive: true });
  expect((await copy.spin(START)).stderr).toContain("is in use");
  expect((await copy.spin(["--stop"])).stdout).toContain("Nothing is running");
  expect((await copy.spin(["kill", "--node", "all"])).exitCode).toBe(1);

  renameSync(net.dir, renamed.dir);
  // This copy has the original's old path, and must not pass for it.
  cpSync(renamed.dir, net.dir, { recursive: true });
  for (const folder of [copy, net]) expect((await folder.spin(["--stop"])).stdout).toContain("Nothing is running");
  const pids = (lines) => lines.map((line) => line.replace(/^\S+\s+/, ""));
  expect(pids(nodeProcesses(net))).toEqual(pids(running));

  symlinkSync(renamed.dir, link.dir);
  expect((await link.spin(["logs", "--node", "sim_0"])).stdout).toContain("sim_0");
  expect((await renamed.spin(["--stop"])).stdout).toContain("Stopped sim_0 and sim_1.");
  expect(net.processes()).toEqual([]);
});

test("in a renamed folder the timeline goes on, and so does a log past its cap", async () => {
  const flood = `process.on("SIGUSR2", () => console.log(("x".repeat(9999) + "\\n").repeat(5500) + "the end"));`;
  const [port] = await testPorts(1);
  const env = { LEANPOINT_SYNC_DISABLED: "0", LEANPOINT_HOST_PORT: String(port) };
  const net = await testNetwork({
    clients: { sim: 1, loud: 1 },
    files: scriptClient("loud", `${flood} console.log(process.pid);`),
    env,
  });
  await net.start();
  const pid = Number(await until("the node has logged", () => net.read("data/loud_0/stdout.log")));
  const renamed = inFolder(net, "renamed");
  renameSync(net.dir, renamed.dir);
  const { slot } = JSON.parse((await renamed.spin(["status", "--json"])).stdout);
  process.kill(pid, "SIGUSR2");
  await until("the log has its end", async () =>
    (await renamed.spin(["logs", "loud_0", "--tail", "1"])).stdout.includes("the end"),
  );
  await until(
    "a later slot is stored",
    () => readTimeline(layoutOf(renamed.dir).stateDir)?.slots.at(-1)?.slot > slot + 1,
  );
  expect((await (await fetch(`http://127.0.0.1:${port}/api/status`)).json()).nodes).toHaveLength(2);
});

test("a copy does not use the original's data through a link", async () => {
  const net = await twoNodes();
  writeFiles(net.root, { "disk/lost+found/file": "", "net/data/.keep": "" });
  symlinkSync(join(net.root, "disk"), join(net.layout.dataDir, "sim_0"));
  await net.start();
  await net.ok(["--stop"]);
  writeFileSync(join(net.root, "disk/db"), "the original's");
  const copy = inFolder(net, "copy");
  cpSync(net.dir, copy.dir, { recursive: true, verbatimSymlinks: true });
  expect((await copy.spin(START)).stderr).toContain("which belongs to another node");
  expect(net.read("data/sim_0/db")).toBe("the original's");
});

describe("a stop", () => {
  const sim = `"${process.execPath}" "${join(import.meta.dirname, "../../../dist/sim/sim.js")}" "$@"`;
  const behind = async (script) => {
    const net = await testNetwork({ clients: { sim: 1 } });
    writeFileSync(join(net.root, "wrapper"), `#!/bin/bash\n${script}\n`, { mode: 0o755 });
    await net.start("--binary", `sim=${join(net.root, "wrapper")}`);
    return net;
  };

  test("names a node that had to be killed, and --stop-timeout gives it the time", async () => {
    const net = await behind(`trap "sleep 4; touch flushed; exit" TERM\n${sim} & wait`);
    const { stderr } = await net.ok(["restart", "--node", "sim_0", "--stop-timeout", "1"]);
    expect(stderr).toContain("sim_0 did not end within 1 s, and was killed. --stop-timeout SECONDS");
    await net.ok(["--stop"]);
    await net.start("--binary", `sim=${join(net.root, "wrapper")}`);
    expect(existsSync(join(net.root, "flushed"))).toBe(false);
    expect((await net.ok(["--stop", "--stop-timeout", "60"])).stderr).toBe("");
    expect(existsSync(join(net.root, "flushed"))).toBe(true);
  });

  test("gives a node its time although its wrapper script ends at once", async () => {
    const net = await behind(`(trap "sleep 1; touch flushed; exit" TERM; ${sim} & wait) & wait`);
    expect((await net.ok(["--stop", "--stop-timeout", "60"])).stderr).toBe("");
    expect(existsSync(join(net.root, "flushed"))).toBe(true);
  });

  test.runIf(process.platform === "linux")("finds a node that outlived its supervisor and its wrapper", async () => {
    const net = await behind(`setsid ${sim} > /dev/null 2>&1 &\necho $$ > pid; exec sleep 600`);
    const [{ supervisor }] = net.record().services;
    process.kill(supervisor.pid, "SIGKILL");
    await until("the supervisor is gone", () => !isAlive(supervisor));
    process.kill(Number(net.read("../pid")), "SIGKILL");
    expect((await net.status()).nodes[0].state).not.toBe("down");
    expect((await net.ok(["--stop"])).stdout).toContain("Stopped sim_0.");
    expect(net.processes()).toEqual([]);
  });
});

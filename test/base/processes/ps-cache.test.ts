import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { infoFromPs } from "../../../base/processes/ps-cache.ts";
import { sendSignal } from "../../../base/processes/signals.ts";
import { testNetwork } from "../../support/devnet.ts";
import { tempDir } from "../../support/folders.ts";
import { until } from "../../support/until.ts";

test("ps, which macOS relies on, tells a process's start, pause and end", async () => {
  const child = spawn("sleep", ["600"]);
  onTestFinished(() => void child.kill("SIGKILL"));
  const { startTime } = infoFromPs(child.pid);
  expect(startTime).toMatch(/^\w+-\w+-\d+-\d+-\d+-\d+-\d{4}$/);
  child.kill("SIGSTOP");
  await until("it is paused", () => infoFromPs(child.pid).state === "T");
  sendSignal(child.pid, "SIGCONT");
  expect(infoFromPs(child.pid)).toEqual({ state: expect.stringMatching(/[RS]/), startTime });
  child.kill("SIGKILL");
  await once(child, "exit");
  expect(infoFromPs(child.pid)).toBeUndefined();
});

// Pretends to be macOS, notes each blocking ps, and has SIGINT kill every second one.
const AS_MACOS = `
  const fs = require("node:fs");
  const children = require("node:child_process");
  const { spawnSync } = children;
  Object.defineProperty(process, "platform", { value: "darwin" });
  let isKilled = false;
  children.spawnSync = (command, args, options) => {
    if (command !== "/bin/ps") return spawnSync(command, args, options);
    fs.appendFileSync(process.env.PS_CALLS, process.pid + " " + options.detached + "\\n");
    isKilled = !isKilled;
    return isKilled ? spawnSync("/bin/sh", ["-c", "kill -INT $$"], options) : spawnSync(command, args, options);
  };
  require("node:module").syncBuiltinESMExports();`;

test("as on macOS, a watched network rarely blocks on ps, survives a killed one, and Ctrl-C stops it cleanly", async () => {
  const dir = tempDir({ "macos.cjs": AS_MACOS });
  const PS_CALLS = join(dir, "calls");
  const net = await testNetwork({ clients: { sim: 2 }, env: { NODE_OPTIONS: `--require ${dir}/macos.cjs`, PS_CALLS } });
  const run = net.foreground(["--node", "all", "--generateGenesis"], { detached: true });
  await run.shows(/Ctrl-C stops[\s\S]*head 1 /);
  writeFileSync(PS_CALLS, "");
  await run.shows(/head ([5-9]|\d\d) /);
  const calls = readFileSync(PS_CALLS, "utf8").split("\n").filter(Boolean);
  expect(calls.length).toBeLessThan(8);
  expect(calls.filter((call) => !call.endsWith("true"))).toEqual([]);

  process.kill(-run.child.pid, "SIGINT");
  expect(await run.child).toMatchObject({ exitCode: 0, stdout: expect.stringContaining("Stopped sim_0 and sim_1.") });
  expect(net.processes()).toEqual([]);
});

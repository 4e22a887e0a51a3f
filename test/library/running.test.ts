import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { execa } from "execa";
import { expect, onTestFinished, test } from "vitest";
import { builtFile } from "../../base/package-paths.ts";
import { startDevnet } from "../../index.ts";
import { processesOf, testNetwork } from "../support/devnet.ts";
import { scriptClient } from "../support/fake-client.ts";
import { tempDir } from "../support/folders.ts";
import { until } from "../support/until.ts";

const config = { activeEpoch: 10 };
const codeOf = (promise) =>
  promise.then(
    () => "no error",
    (error) => error.code,
  );

async function started(options) {
  const devnet = await startDevnet(options);
  onTestFinished(() => devnet.stop());
  return devnet;
}

/** Runs a program that uses the built library, with temporary folders in `dir`. */
function program(dir, body) {
  const source = `import { startDevnet } from ${JSON.stringify(pathToFileURL(builtFile("index.js")))};\n${body}`;
  const env = { TMPDIR: dir };
  const child = execa(process.execPath, ["--input-type=module"], { input: source, env, all: true, reject: false });
  onTestFinished(() => void child.kill("SIGKILL"));
  return child;
}

test("two devnets run side by side, and each call reaches only its own", { timeout: 240_000 }, async () => {
  const ending = new AbortController();
  const [first, second] = await Promise.all([
    started({ clients: ["sim:2"], config, signal: ending.signal }),
    started({ clients: ["sim", "sim"], config, aggregators: ["sim_0"], checkpointServer: true }),
  ]);
  expect(processesOf(first.networkDir).join()).not.toContain(" serve ");
  await first.pause("all");
  expect((await first.status()).nodes.map(({ state }) => state)).toEqual(["paused", "paused"]);
  expect(await codeOf(first.waitForFinality())).toBe("not-running");
  expect(await codeOf(first.pause("sim_9"))).toBe("invalid-usage");
  await expect(first.pause("sim_0", "sim_1")).rejects.toThrow("go in one array");
  await first.resume("sim_0");
  expect(await codeOf(first.waitForFinality({ slot: 999, signal: AbortSignal.timeout(50) }))).toBe("aborted");
  await expect(first.waitForFinality({ slot: 999, timeoutMs: 0 })).rejects.toMatchObject({
    code: "timeout",
    message: expect.stringContaining("Slot 999 was not finalized"),
  });

  const pending = [first.waitForFinality({ slot: 999 }), first.restart("sim_0")].map(codeOf);
  ending.abort();
  expect(await Promise.all(pending)).toEqual(["aborted", "aborted"]);
  await until("the abort has removed the folder", () => !existsSync(first.networkDir));
  await until("and all its processes", () => processesOf(first.networkDir).length === 0);

  const { finalized } = await second.waitForFinality({ timeoutMs: 150_000 });
  expect(finalized.slot).toBeGreaterThan(0);
  expect((await fetch(second.checkpointServerUrl)).status).toBe(200);
  expect(await second.logs("sim_1")).toContain(`head 0 (${second.genesis.blockRoot.slice(2, 10)})`);
  await second[Symbol.asyncDispose]();
  expect(existsSync(second.networkDir)).toBe(false);
  expect(await codeOf(second.status())).toBe("not-running");
});

test("a folder serves one devnet at a time, is kept, and a crash ends the wait with the node's last words", async () => {
  const crash = `setInterval(() => { if (require("node:fs").existsSync(process.argv[2] + "/crash")) { console.log("out of luck"); process.exit(3); } }, 50);`;
  const net = await testNetwork({ clients: { frail: 1 }, files: scriptClient("frail", crash) });
  const devnet = await started({ networkDir: net.dir });
  expect(await codeOf(startDevnet({ networkDir: net.dir }))).toBe("already-running");
  expect(net.record().chain.genesisRoot).toBe(devnet.genesis.blockRoot);

  const failure = devnet.waitForFinality({ slot: 1 }).catch((error) => error);
  await execa("touch", [join(net.dir, "data/frail_0/crash")]);
  expect(await failure).toMatchObject({ code: "node-failed", message: expect.stringMatching(/code 3.*out of luck/s) });
  await devnet.stop();
  expect(net.read("data/frail_0/stdout.log")).toBe("out of luck\n");
  expect(net.processes()).toEqual([]);
});

test("it prints nothing, keeps no signal handler, and lets the process end by itself", async () => {
  const dir = tempDir();
  const { all, exitCode } = await program(
    dir,
    `const listeners = () => process.eventNames().filter((name) => /^SIG/.test(String(name)));
    const before = listeners();
    process.env.NODE_OPTIONS = "--import a-test-runners-loader";
    const devnet = await startDevnet({ clients: ["sim"], config: { activeEpoch: 6 }, keyCache: false });
    await devnet.status();
    const during = listeners();
    await devnet.stop();
    console.log(JSON.stringify([before, during, listeners()]));`,
  );
  expect([exitCode, all]).toEqual([0, "[[],[],[]]"]);
  expect(readdirSync(dir)).toEqual([]);
});

test("after SIGKILL nothing runs on and no temporary folder is left, whether the start had ended or not", async () => {
  const dir = tempDir();
  const net = await testNetwork({ clients: { idle: 1 }, files: scriptClient("idle") });
  const { signal, all } = await program(
    dir,
    `await startDevnet({ networkDir: ${JSON.stringify(net.dir)} });
    const devnet = await startDevnet({ clients: ["sim:2"], config: { activeEpoch: 10 } });
    await devnet.pause("sim_1");
    await startDevnet({ clients: ["sim"], keyCache: false, onMessage: () => process.kill(process.pid, "SIGKILL") });`,
  );
  expect(signal, all).toBe("SIGKILL");
  await until("the temporary folders are gone", () => readdirSync(dir).length === 0);
  await until("no process is left", () => [...processesOf(dir), ...net.processes()].length === 0);
  expect(existsSync(net.layout.configFile)).toBe(true);
});

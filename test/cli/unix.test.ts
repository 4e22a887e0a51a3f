import { readFileSync, writeFileSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { execa } from "execa";
import { expect, onTestFinished, test } from "vitest";
import { builtFile, PACKAGE_ROOT } from "../../base/package-paths.ts";
import { spinNode } from "../support/cli.ts";
import { testNetwork } from "../support/devnet.ts";
import { tempDir } from "../support/folders.ts";
import { until } from "../support/until.ts";

const statusOf = (url, host) =>
  new Promise((resolve, reject) =>
    get(url, { agent: false, headers: { host } }, (response) => resolve(response.resume().statusCode)).on(
      "error",
      reject,
    ),
  );

/** Starts `serve`, whose only node is away, with its output in a file. */
async function serveToFile(command, flags = []) {
  const out = join(tempDir({ out: "" }), "out");
  const args = ["serve", "--port", "0", "--lean-url", "http://127.0.0.1:1", ...flags];
  const child = execa("sh", ["-c", 'exec "$@" > "$0" 2>&1', out, ...command, ...args], { reject: false });
  onTestFinished(() => child.kill("SIGKILL"));
  const output = () => readFileSync(out, "utf8");
  const url = await until("it listens", () => /Page: (\S+)/.exec(output())?.[1]);
  return { child, url, output };
}

const LAUNCHER = join(PACKAGE_ROOT, "spin-node.sh");
const INSTALLED = [process.execPath, builtFile("cli/bin/spin-node.js")];

test.each([
  ["the launcher", [LAUNCHER]],
  ["the installed command", INSTALLED],
])("under nohup, %s survives SIGHUP", async (_, command) => {
  const { child, url } = await serveToFile(["nohup", ...command]);
  child.kill("SIGHUP");
  for (let round = 0; round < 3; round++) expect(await statusOf(url, "localhost")).toBe(200);
  child.kill("SIGTERM");
  expect((await child).exitCode).toBe(0);
});

test("without nohup, SIGHUP ends it cleanly", async () => {
  const { child, output } = await serveToFile([LAUNCHER]);
  child.kill("SIGHUP");
  expect(await child).toMatchObject({ exitCode: 0 });
  expect(output()).not.toMatch(/hangup/i);
});

test("the server refuses another site's name, unless it is allowed", async () => {
  const { url } = await serveToFile(INSTALLED, ["--allow-host", "proxy.example"]);
  const hosts = ["other.example", "proxy.example:443", "localhost"];
  expect(await Promise.all(hosts.map((host) => statusOf(`${url}api/upstreams`, host)))).toEqual([403, 200, 200]);
});

test.each([
  ["in a command", 'process.cwd = () => { throw new TypeError("odd"); };'],
  [
    "in a timer",
    'const cwd = process.cwd; process.cwd = () => { process.nextTick(() => { throw new TypeError("odd"); }); return cwd(); };',
  ],
  [
    "in a promise",
    'const cwd = process.cwd; process.cwd = () => { Promise.reject(new TypeError("odd")); return cwd(); };',
  ],
])("an unexpected error %s gets three lines and a file with the trace", async (_, fault) => {
  // The fault is armed once the program has set its handlers.
  const dir = tempDir({
    "fault.cjs": `process.on("newListener", (name) => { if (name === "uncaughtException") { ${fault} } });`,
  });
  const env = { XDG_STATE_HOME: dir, NODE_OPTIONS: `--require ${join(dir, "fault.cjs")}` };
  const { exitCode, stderr } = await spinNode(["validate", "--network-dir", "sim-devnet"], { env });
  const file = join(dir, "spin-node/errors.log");
  expect(stderr).toBe(`error: This is a fault in spin-node; please report it.\nodd\nThe trace is in ${file}`);
  expect(exitCode).toBe(1);
  expect(readFileSync(file, "utf8")).toMatch(/validate.*\nspin-node \d.*\nTypeError: odd\n +at /);
});

test("a closed pipe ends a command quietly, and a full disk does not", async () => {
  const net = await testNetwork({ clients: { sim: 1 } });
  await net.start();
  writeFileSync(join(net.layout.dataDir, "sim_0/stdout.log.1"), "a line\n".repeat(500_000));
  const into = (target) => ({ via: ["bash", "-c", `set -o pipefail; "$@" ${target}`, "bash"] });
  const commands = [["logs"], ["logs", "-f"], ["status", "--watch", "--json"], ["clients"], ["--help"]];
  for (const args of commands)
    expect(await net.spin(args, into("| true")), args.join(" ")).toMatchObject({ exitCode: 0, stderr: "" });
  if (process.platform !== "linux") return;
  expect(await net.spin(["logs"], into("> /dev/full"))).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining("Free some disk space"),
  });
});

import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, onTestFinished, test } from "vitest";
import { builtFile } from "../../../base/package-paths.ts";
import { renderUpstreams } from "../../../monitor/server/write-upstreams.ts";
import { fakeNetwork, testNode } from "../../monitor/fake-network.ts";
import { recordAsRunning } from "../../monitor/fake-record.ts";
import { spinNode } from "../../support/cli.ts";
import { tempDir } from "../../support/folders.ts";
import { until } from "../../support/until.ts";

async function urlOf(child) {
  onTestFinished(() => child.kill("SIGKILL"));
  let output = "";
  child.all.on("data", (chunk) => {
    output += chunk;
  });
  return until("it listens", () => /Page: (\S+)\//.exec(output)?.[1]);
}

const text = async (url) => (await fetch(url)).text();

test("leanpoint's variables work, a flag beats them, an empty one is unset, and SIGTERM ends it well", async () => {
  const { servers } = await fakeNetwork();
  const env = {
    LEANPOINT_LEAN_URL: servers[0].url,
    LEANPOINT_BIND_PORT: "1",
    LEANPOINT_POLL_MS: "20",
    LEANPOINT_STALE_MS: "",
    LEANPOINT_BIND_ADDR: "",
  };
  const child = spinNode(["serve", "--port", "0"], { env, cwd: tempDir() });
  const url = await urlOf(child);
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d{4,}$/);
  expect(await text(`${url}/metrics`)).toMatch(/^leanpoint_last_latency_ms \d+$/m);
  await until("it has polled often", () => servers[0].requests.length > 20, 60_000);
  child.kill("SIGTERM");
  expect((await child).exitCode).toBe(0);
});

test("the bundle runs from a folder of its own, with its page, its findings and a checked state", async () => {
  const net = await fakeNetwork();
  const { state } = net.follow({ head: 20, isReal: true });
  net.servers[0].close();
  const dir = tempDir({ "upstreams.json": renderUpstreams(net.network) });
  cpSync(builtFile("serve"), join(dir, "app"), { recursive: true });
  const args = ["app/serve.mjs", "--upstreams-config", "upstreams.json", "--port", "0"];
  const url = await urlOf(execa(process.execPath, args, { cwd: dir, all: true, reject: false }));
  const { findings } = JSON.parse(await text(`${url}/api/status`));
  expect(findings.map(({ code }) => code)).toEqual(["node-down", "no-aggregator"]);
  expect(await text(url)).toContain("Blocks by node");
  expect(Buffer.from(await (await fetch(`${url}/lean/v0/states/finalized`)).arrayBuffer())).toEqual(state);
});

test("a busy port is an error, or with --port-optional a warning while the timeline is recorded", async () => {
  const { port } = new URL((await testNode()).url);
  const layout = recordAsRunning(tempDir(), (await fakeNetwork()).network);
  const args = ["serve", "--network-dir", layout.networkDir, "--port", port];
  expect(await spinNode(args)).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining(`Port ${port} on 127.0.0.1 is in use`),
  });
  const child = spinNode([...args, "--port-optional"], { env: { LEANPOINT_UPSTREAMS_CONFIG: "/nonexistent" } });
  onTestFinished(() => child.kill("SIGKILL"));
  await until("the timeline is written", () => existsSync(join(layout.stateDir, "timeline.jsonl")));
  child.kill("SIGTERM");
  expect(await child).toMatchObject({ exitCode: 0, stderr: expect.stringMatching(/^warning: Port/) });
});

test.each([
  [["--upstreams-config", "missing.json"], "missing.json does not exist"],
  [["--lean-url", "localhost"], "--lean-url must be an http://"],
  [["--port", "70000"], "from 0 to 65535"],
  [["--unknown"], "unknown option"],
])("%j is a usage error", async (flags, message) => {
  expect(await spinNode(["serve", ...flags])).toMatchObject({ exitCode: 2, stderr: expect.stringContaining(message) });
});

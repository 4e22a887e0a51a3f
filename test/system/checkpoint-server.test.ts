import { join } from "node:path";
import { execa } from "execa";
import { describe, expect, inject, onTestFinished, test } from "vitest";
import { builtFile } from "../../base/package-paths.ts";
import { renderUpstreams } from "../../monitor/server/write-upstreams.ts";
import { fakeNetwork } from "../monitor/fake-network.ts";
import { testNetwork } from "../support/devnet.ts";
import { dockerAt } from "../support/engine.ts";
import { tempDir } from "../support/folders.ts";
import { ensureNodeImage } from "../support/images.ts";
import { testPorts } from "../support/ports.ts";
import { lacks } from "../support/programs.ts";
import { until } from "../support/until.ts";

const text = async (url) => (await fetch(url)).text();
const untilHealthy = (url) =>
  until("it is healthy", async () => (await text(`${url}/healthz`).catch(() => "")) === "ok\n");
const promtool = async (input) => execa("promtool", ["check", "metrics"], { input, all: true, reject: false });

describe.skipIf(lacks("promtool", "dockerd"))("the checkpoint server", () => {
  test("starts with a network, passes promtool, and is a source that a node syncs from", async () => {
    const [port, otherPort] = await testPorts(2);
    const url = `http://127.0.0.1:${port}`;
    const net = await testNetwork({ env: { LEANPOINT_SYNC_DISABLED: undefined, LEANPOINT_HOST_PORT: String(port) } });
    await net.start("--aggregator", "sim_0");
    await net.finalizes(3);
    await untilHealthy(url);
    const metrics = await text(`${url}/metrics`);
    expect(metrics).toMatch(/^leanpoint_finalized_slot [1-9]/m);
    expect(await promtool(metrics)).toMatchObject({ exitCode: 0, all: "" });

    await net.ok(["--restart-client", "sim_3", "--checkpoint-sync-url", `${url}/lean/v0/states/finalized`, "--detach"]);
    await net.finalizes((await net.status()).slot);
    expect(net.read("data/sim_3/stdout.log")).toMatch(/checkpoint/i);

    // In leanpoint's place, its three names in milliseconds are all that promtool remarks on.
    net.spin(["serve", "--lean-url", net.record().nodes[0].apiUrl, "--port", String(otherPort)]);
    await untilHealthy(`http://127.0.0.1:${otherPort}`);
    const { all } = await promtool(await text(`http://127.0.0.1:${otherPort}/metrics`));
    expect(all.split("\n")).toEqual(Array(3).fill(expect.stringMatching(/^leanpoint_\w+_ms .*abbreviated units$/)));
  });

  test("runs in an image built from dist/serve, and stops on SIGTERM", async () => {
    const docker = dockerAt(inject("dockerHost"));
    await ensureNodeImage(inject("dockerHost"));
    await docker("build", "--tag", "spin-node-serve:test", builtFile("serve"));
    const file = join(tempDir({ "u.json": renderUpstreams((await fakeNetwork()).network) }), "u.json");
    const [port] = await testPorts(1);
    const flags = ["--network", "host", "--user", "1234", "--volume", `${file}:/u.json:ro`];
    const args = ["--upstreams-config", "/u.json", "--port", String(port)];
    const id = await docker("run", "--detach", ...flags, "spin-node-serve:test", ...args);
    onTestFinished(() => docker("rm", "--force", id));
    await untilHealthy(`http://127.0.0.1:${port}`);
    expect(await text(`http://127.0.0.1:${port}/main.js`)).toContain("uPlot");
    await docker("stop", "--time", "60", id);
    expect(await docker("wait", id)).toBe("0");
  });
});

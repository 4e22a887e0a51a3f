import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { startDevnet } from "../../index.ts";
import { testNetwork } from "../support/devnet.ts";
import { tempDir } from "../support/folders.ts";
import { IDLE_PLUGIN, importIdleImage } from "../support/idle-image.ts";
import { testPorts } from "../support/ports.ts";
import { lacks } from "../support/programs.ts";
import { until } from "../support/until.ts";
import { vmEngine } from "../support/vm-engine.ts";

const START = ["--node", "all", "--generateGenesis", "--detach"];
const doctorCheck = async (net, ...flags) =>
  JSON.parse((await net.spin(["doctor", "--json", ...flags])).stdout).checks.find(
    ({ name }) => name === "host-networking",
  );

describe.skipIf(lacks("dockerd", "nsenter", "ip"))("an engine whose host network is not this machine's", () => {
  test("runs a network on a bridge, which finalizes, restarts and leaves nothing behind", async () => {
    const [serverPort] = await testPorts(1);
    const { host, docker } = await vmEngine({ hostPorts: [serverPort] });
    const env = { DOCKER_HOST: host, LEANPOINT_SYNC_DISABLED: "", LEANPOINT_HOST_PORT: String(serverPort) };
    const net = await testNetwork({ clients: { sim: 3 }, overrides: { sim: { mode: "docker" } }, env });
    expect(await doctorCheck(net)).toMatchObject({ status: "ok", message: expect.stringContaining("port answered") });

    expect((await net.ok(START)).stdout).toContain("so the containers use a bridge with published ports");
    const { finalized } = await net.finalizes();
    // The checkpoint server is a process of this machine, which the container must reach in turn.
    const url = `http://127.0.0.1:${serverPort}/lean/v0/states/finalized`;
    await until("the server has a finalized state", async () => (await fetch(url)).ok);
    await net.ok(["--restart-client", "sim_2", "--checkpoint-sync-url", url, "--detach"]);
    await net.finalizes(finalized.slot + 2);

    const mixed = await net.spin(["restart", "--node", "sim_1", "--mode", "binary"]);
    expect(mixed.stderr).toMatch(/cannot peer with binaries \(sim_1\).*Enable host networking/);
    expect((await net.spin(["partition", "sim_0"])).stderr).toContain("firewall cannot separate the nodes");

    await net.ok(["restart", "--node", "all"]);
    expect(await docker("exec", "sim_0", "busybox", "wget", "-qO-", `http://127.0.0.1:${serverPort}/status`)).toContain(
      "finalized",
    );
    await net.ok(["--stop", "--node", "sim_0"]);
    expect((await net.status()).nodes.map(({ head }) => head !== null)).toEqual([false, true, true]);
    await net.ok(["--stop"]);
    expect([await docker("ps", "-aq"), await docker("volume", "ls", "-q"), net.processes()]).toEqual(["", "", []]);
  });

  test.each([
    ["forwards no ports", { forwards: false }],
    ["has no bridge", { forwards: false, hasBridge: false }],
  ])("and that %s stops the start, and names the setting", async (_, traits) => {
    const { host, docker } = await vmEngine(traits);
    const net = await testNetwork({ clients: { idle: 1 }, files: IDLE_PLUGIN, env: { DOCKER_HOST: host } });
    expect(await net.spin(START)).toMatchObject({
      exitCode: 1,
      stderr: expect.stringMatching(/is not this machine's, and .* no node could be reached.*"Enable host networking"/),
    });
    expect([existsSync(join(net.dir, "genesis/config.yaml")), await docker("ps", "-aq")]).toEqual([false, ""]);
  });

  test("and that cannot see a folder is explained, and the library works in the home folder", async () => {
    const net = await testNetwork({ clients: { idle: 1 }, files: IDLE_PLUGIN });
    const { host } = await vmEngine({ hidden: net.root });
    net.env.DOCKER_HOST = host;
    await importIdleImage(host);
    const explanation = /cannot see the folder .*\/net,/;
    expect(await doctorCheck(net)).toMatchObject({
      status: "error",
      message: expect.stringMatching(explanation),
      fix: expect.stringContaining("colima start --mount"),
    });
    expect(await net.spin(START)).toMatchObject({ exitCode: 1, stderr: expect.stringMatching(explanation) });

    const env = { ...process.env, DOCKER_HOST: host, TMPDIR: net.root, HOME: tempDir() };
    const clientDirs = [join(net.dir, "client-cmds")];
    const devnet = await startDevnet({
      clients: ["idle:1"],
      config: { activeEpoch: 10, keyScheme: "blake2s", generator: "builtin" },
      clientDirs,
      env,
    });
    onTestFinished(() => devnet.stop());
    expect(devnet.networkDir).toContain(env.HOME);
    expect((await fetch(`${devnet.nodes[0].apiUrl}/lean/v0/health`)).ok).toBe(true);
  });
});

import { cpSync, existsSync, lstatSync, mkdirSync, readdirSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, inject, onTestFinished, test } from "vitest";
import { testNetwork } from "../support/devnet.ts";
import { writeFiles } from "../support/folders.ts";
import { HOST_PROGRAMS, startHosts } from "../support/hosts.ts";
import { ECHO_PLUGIN, importEchoImage, remoteConfig, remoteNetwork, startsOn } from "../support/hosts-network.ts";
import { IDLE_PLUGIN, importIdleImage } from "../support/idle-image.ts";
import { lacks } from "../support/programs.ts";

describe.skipIf(lacks("dockerd"))("containers", () => {
  const DOCKER_HOST = inject("dockerHost");
  const idleNetwork = async () => {
    await importIdleImage(DOCKER_HOST, "owned:test");
    const net = await testNetwork({ clients: { idle: 1 }, files: IDLE_PLUGIN, env: { DOCKER_HOST } });
    await net.start("--image", "idle=owned:test");
    return net;
  };

  test("follow their folder when it is renamed, and a new folder at the old path leaves them alone", async () => {
    const net = await idleNetwork();
    const env = { NETWORK_DIR: join(net.root, "renamed") };
    onTestFinished(() => net.spin(["--stop"], { env }));
    renameSync(net.dir, env.NETWORK_DIR);
    cpSync(join(env.NETWORK_DIR, "genesis"), net.layout.genesisDir, { recursive: true });
    expect((await net.ok(["--stop"])).stdout).toContain("Nothing is running");
    expect(await net.containers()).toHaveLength(1);
    expect((await net.ok(["--stop"], { env })).stdout).toContain("Stopped idle_0.");
    expect(await net.containers()).toEqual([]);
  });

  test("of a deleted folder are stopped from a new one at its path", async () => {
    const net = await idleNetwork();
    cpSync(net.layout.genesisDir, join(net.root, "fresh/genesis"), { recursive: true });
    rmSync(net.dir, { recursive: true });
    renameSync(join(net.root, "fresh"), net.dir);
    expect((await net.ok(["--stop"])).stdout).toContain("Stopped idle_0.");
  });
});

test.skipIf(lacks(...HOST_PROGRAMS))(
  "a second operator sees a chain on the hosts, and replaces it only on request",
  async () => {
    const lab = await startHosts(1);
    onTestFinished(() => lab.remove());
    const [host] = lab.hosts;
    await importEchoImage(host);
    const config = remoteConfig([host.address], { count: 2, client: "echo" });
    const [first, second] = [0, 1].map(() => remoteNetwork(lab, config, { files: ECHO_PLUGIN }));
    const data = host.opt("lean-quickstart/data");
    mkdirSync(host.opt("lean-quickstart/disk"), { recursive: true });
    mkdirSync(data);
    symlinkSync("../disk", join(data, "echo_0"));
    await first.deploy("--generateGenesis", "--aggregator", "echo_1");
    const starts = await startsOn([host]);
    expect(Object.keys(starts)).toHaveLength(2);

    const { nodes } = JSON.parse((await second.spin(["status", "--json", ...second.login])).stdout);
    expect(
      nodes.map(({ name, isAggregator, runs, uptimeSeconds }) => [name, isAggregator, runs, uptimeSeconds]),
    ).toEqual([
      ["echo_0", false, "echo:test", expect.any(Number)],
      ["echo_1", true, "echo:test", expect.any(Number)],
    ]);
    expect((await second.ok(["logs", "--node", "echo_1", ...second.login])).stdout).toContain("arg <echo_1>");
    const refused = await second.tryDeploy();
    expect([refused.exitCode, refused.stderr]).toEqual([1, expect.stringContaining("runs echo_0 and echo_1 (genesis")]);
    const env = { NETWORK_DIR: `${first.dir}-copy` };
    cpSync(first.dir, env.NETWORK_DIR, { recursive: true });
    expect((await first.spin(["--stop"], { env })).stderr).toContain(`is a copy of ${first.dir}`);
    expect(await startsOn([host])).toEqual(starts);

    cpSync(join(data, "echo_1"), join(data, "echo_1.crash"), { recursive: true });
    writeFiles(host.opt("lean-quickstart"), { "genesis/tls.key": "mine", "bin/tool": "mine", "disk/db": "old" });
    const { stderr } = await second.deploy("--generateGenesis");
    expect(stderr).toContain("that this folder did not start");
    expect(await startsOn([host])).not.toEqual(starts);
    expect(lstatSync(join(data, "echo_0")).isSymbolicLink()).toBe(true);
    expect(readdirSync(join(data, "echo_0"))).toEqual([".genesis-root"]);

    await host.docker("kill", "--signal", "STOP", "echo_1");
    const stop = await second.stop("--cleanData", "--stop-timeout", "1");
    expect(stop.stderr).toContain("echo_1 did not end within 1 s, and was killed.");
    const kept = ["genesis/tls.key", "bin/tool", "data/echo_1.crash/.genesis-root", "data/echo_1/.genesis-root"];
    expect(kept.map((path) => existsSync(host.opt(`lean-quickstart/${path}`)))).toEqual([true, true, true, false]);
  },
);

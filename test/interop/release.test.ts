// RELEASE_DIR names a built checkout of 0.1.0. It starts each network, and today's code takes it over while it runs.
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { processesOf } from "../support/devnet.ts";
import { startEngine } from "../support/engine.ts";
import { HOST_PROGRAMS, startHosts } from "../support/hosts.ts";
import { remoteConfig, remoteNetwork, startsOn } from "../support/hosts-network.ts";
import { ensureNodeImage } from "../support/images.ts";
import { lacks } from "../support/programs.ts";
import { pathIn } from "../support/real-clients.ts";
import { until } from "../support/until.ts";

const RELEASE_DIR = pathIn("RELEASE_DIR");
const SETTINGS = { count: 3, rows: { sim_0: { isAggregator: true } }, config: { genesisOffset: 10 } };
const LOCAL = { ...SETTINGS, deployment_mode: "local" };

/** Each gives a network, the flags of its start, and `running`: by service, a text that changes when it restarts. */
const KINDS = {
  async binaries(lab) {
    const net = remoteNetwork(lab, remoteConfig(["127.0.0.1"], LOCAL));
    const pidOf = async (name) => (await net.run(["pgrep", "-f", `${net.dir}.*--node-id ${name}`])).stdout;
    const running = async () => {
      const entries = await Promise.all(["sim_0", "sim_1", "sim_2"].map(async (name) => [name, await pidOf(name)]));
      return Object.fromEntries(entries.filter(([, pid]) => pid));
    };
    return { net, flags: ["--mode", "binary"], running };
  },
  async containers(lab) {
    const engine = await startEngine({ via: ["nsenter", `--net=/proc/${lab.controller.pid}/ns/net`] });
    onTestFinished(engine.remove, 120_000);
    await ensureNodeImage(engine.host);
    const net = remoteNetwork(lab, remoteConfig(["127.0.0.1"], LOCAL), { env: { DOCKER_HOST: engine.host } });
    const machine = { sh: (script) => lab.controller.sh(`export DOCKER_HOST=$1; ${script}`, engine.host) };
    return { net, flags: ["--mode", "docker"], running: () => startsOn([machine]) };
  },
  async hosts(lab) {
    await Promise.all(lab.hosts.map((host) => ensureNodeImage(host.dockerHost)));
    const addresses = lab.hosts.map((host) => host.address);
    const net = remoteNetwork(lab, remoteConfig(addresses, { ...SETTINGS, tooling: { host: addresses[0] } }));
    return { net, flags: net.login, running: () => startsOn(lab.hosts) };
  },
};

describe.skipIf(!RELEASE_DIR || lacks(...HOST_PROGRAMS))("a network that 0.1.0 left running", () => {
  test.each(Object.keys(KINDS))("is seen, restarted and stopped: %s", async (kind) => {
    const lab = await startHosts(kind === "hosts" ? 2 : 0);
    onTestFinished(lab.remove, 120_000);
    const { net, flags, running } = await KINDS[kind](lab);
    const release = [process.execPath, join(RELEASE_DIR, "dist/cli/bin/spin-node.js")];
    const start = await net.run([...release, "--node", "all", "--generateGenesis", "--detach", ...flags]);
    expect(start.exitCode, start.all).toBe(0);

    const { quorum, finalized } = await net.finalizes(2);
    expect(quorum.online).toBe(3);
    expect((await net.ok(["logs", "--node", "sim_1"])).stdout).toMatch(/slot \d+ +head/);

    const before = await running();
    await net.ok(["restart", "--node", "sim_1"]);
    const after = await running();
    expect(Object.keys(after).sort()).toEqual(Object.keys(before).sort());
    expect(Object.keys(after).filter((name) => after[name] !== before[name])).toEqual(["sim_1"]);
    await net.finalizes(Math.max(finalized.slot, (await net.status()).slot) + 1);

    await net.ok(["--stop"]);
    expect(await running()).toEqual({});
    await until("the release's supervisors and sidecars have ended", () => processesOf(net.dir).length === 0);
  });
});

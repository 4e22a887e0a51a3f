import { join } from "node:path";
import { execa } from "execa";
import { describe, expect, onTestFinished, test } from "vitest";
import { testNetwork } from "../support/devnet.ts";
import { dockerAt, engineArgs } from "../support/engine.ts";
import { tempDir } from "../support/folders.ts";
import { ensureNodeImage } from "../support/images.ts";
import { lacks } from "../support/programs.ts";
import { until } from "../support/until.ts";

/** Podman's Docker-compatible socket, with all its state in a folder of its own and no way to a public registry. */
async function startPodman() {
  // Podman's own defaults ask for higher limits than a CI job may set.
  const dir = tempDir({
    "containers.conf": '[containers]\ndefault_ulimits = ["nofile=1024:1024", "nproc=4096:4096"]\n',
  });
  const host = `unix://${dir}/podman.sock`;
  const state = ["--root", join(dir, "root"), "--runroot", join(dir, "run"), "--tmpdir", join(dir, "tmp")];
  const own = [...state, "--storage-driver", "vfs", "--cgroup-manager", "cgroupfs", "--events-backend", "file"];
  const service = execa("podman", [...own, "system", "service", "--time", "0", host], {
    env: { ...engineArgs(dir).env, CONTAINERS_CONF: join(dir, "containers.conf") },
    reject: false,
  });
  onTestFinished(async () => {
    await execa("podman", [...own, "rm", "--all", "--force"], { reject: false });
    service.kill();
    await service;
  });
  await until("Podman answers", () => dockerAt(host)("version").catch(() => false));
  return host;
}

describe.skipIf(lacks("podman", "docker"))("Podman", () => {
  test("builds the stand-in's image, runs it to finality, and takes every fault", async () => {
    const host = await startPodman();
    await ensureNodeImage(host);
    const net = await testNetwork({
      rows: { sim_1: { mode: "docker" }, sim_2: { mode: "docker" } },
      env: { DOCKER_HOST: host },
    });
    await net.start();
    await net.finalizes(1);
    const statesNow = async () => (await net.status()).nodes.slice(1, 3).map((node) => node.state);

    await net.ok(["pause", "--node", "sim_1"]);
    await net.ok(["kill", "--node", "sim_2"]);
    expect(await statesNow()).toEqual(["paused", "down"]);
    await net.ok(["resume", "--node", "sim_1"]);
    await net.ok(["restart", "--node", "sim_2"]);
    await net.finalizes((await net.status()).slot);

    await net.ok(["pause", "--node", "sim_1"]);
    await net.ok(["--stop"]);
    expect([await net.containers(), net.processes()]).toEqual([[], []]);
    const lines = net.read("data/sim_1/stdout.log").split("\n");
    expect(lines.filter((line) => line.includes("a stand-in client"))).toHaveLength(1);
  });
});

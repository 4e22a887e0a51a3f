// 0.1.0 started two stand-ins with --metrics, in containers and on a host, and partitioned them. Its folders, its
// containers' settings and its nftables rules were then copied. Each test puts all of that back, and takes it over.
import { cpSync, existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { restoreContainers } from "../stored/containers.ts";
import { clockAt, storedFiles, storedPath } from "../stored/restore.ts";
import { testNetwork } from "../support/devnet.ts";
import { dockerAt, startEngine } from "../support/engine.ts";
import { writeFiles } from "../support/folders.ts";
import { HOST_PROGRAMS, startHosts } from "../support/hosts.ts";
import { remoteNetwork } from "../support/hosts-network.ts";
import { networkNamespace } from "../support/namespace.ts";
import { lacks } from "../support/programs.ts";
import { until } from "../support/until.ts";

const chainOf = (kind) => JSON.parse(readFileSync(storedPath("0.1.0", kind, "net/data/.spin-node/run.json"))).chain;

/** Sees the network, heals it, restarts a node with its data and settings, and stops everything. */
async function takeOver(net, { dockerHost, tables, finalized, genesisRoot }) {
  const docker = dockerAt(dockerHost);
  const inspect = async (name) => JSON.parse(await docker("inspect", name))[0];
  await until("both nodes answer", async () => (await net.status()).nodes.every((node) => node.finalized >= finalized));
  expect((await net.status()).nodes).toMatchObject([
    { name: "sim_0", validators: [0], isAggregator: true, peers: 0 },
    { name: "sim_1", validators: [1], isAggregator: false, peers: 0 },
  ]);

  expect(await tables()).toContain("spin_node_");
  expect((await net.ok(["heal"])).stdout).toContain("sim_0 | sim_1");
  expect(await tables()).not.toContain("spin_node_");

  const before = await inspect("sim_1");
  await net.ok(["restart", "--node", "sim_1"]);
  const after = await inspect("sim_1");
  expect(after.State.StartedAt).not.toBe(before.State.StartedAt);
  expect(after.Config).toMatchObject({ Image: "sim:stored", Cmd: before.Config.Cmd });
  expect(after.Config.Labels["spin-node.genesis-root"]).toBe(genesisRoot);
  expect(after.HostConfig.Memory).toBe(2 ** 30);
  await net.finalizes(finalized + 5);
  expect((await net.ok(["logs", "--node", "sim_1"])).stdout).toMatch(/validators 1, head [1-9]/);

  expect((await net.ok(["--stop"])).stdout).toContain("prometheus");
  expect(await docker("ps", "--all", "--quiet")).toBe("");
}

describe.skipIf(lacks(...HOST_PROGRAMS))("what 0.1.0 left behind", () => {
  test("a network of containers is seen, healed, restarted and stopped", async () => {
    const { genesisTime, genesisRoot } = chainOf("docker");
    const { via, run } = await networkNamespace();
    const engine = await startEngine({ via });
    onTestFinished(engine.remove, 120_000);
    const clock = clockAt(genesisTime + 36);
    const net = await testNetwork({ via, env: { ...clock, DOCKER_HOST: engine.host } });
    const files = storedFiles("0.1.0/docker", { root: net.root, engine: engine.host });
    writeFiles(net.root, files);
    await run(["nft", "--file", join(net.root, "rules.nft")]);
    await restoreContainers(engine.host, files["containers.json"], clock);

    const tables = () => run(["nft", "list", "tables"]);
    await takeOver(net, { dockerHost: engine.host, tables, finalized: 30, genesisRoot });
  });

  test("a network on a host is seen, healed, restarted and stopped, and the host's folder is kept", async () => {
    const { genesisTime, genesisRoot } = chainOf("ansible");
    const lab = await startHosts(1);
    onTestFinished(lab.remove, 120_000);
    const [host] = lab.hosts;
    const clock = clockAt(genesisTime + 7);
    const net = remoteNetwork(lab, {}, { env: clock });
    const root = dirname(net.dir);
    const files = storedFiles("0.1.0/ansible", { root });
    writeFiles(root, files);
    cpSync(lab.sshKey, join(root, "ssh-key"));
    cpSync(join(root, "host"), host.opt("lean-quickstart"), { recursive: true });
    await host.sh('nft --file "$1"', join(root, "rules.nft"));
    await restoreContainers(host.dockerHost, files["containers.json"], clock);

    const tables = () => host.sh("nft list tables");
    await takeOver(net, { dockerHost: host.dockerHost, tables, finalized: 2, genesisRoot });
    const hostFiles = Object.keys(files).filter((path) => path.startsWith("host/"));
    const onHost = (path) => host.opt(path.replace("host", "lean-quickstart"));
    expect(hostFiles.filter((path) => !existsSync(onHost(path)))).toEqual([]);
    for (const path of hostFiles.filter((name) => name.startsWith("host/genesis/"))) {
      expect(readFileSync(onHost(path)), path).toEqual(Buffer.from(files[path]));
    }
  });
});

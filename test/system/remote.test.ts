import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { HOST_PROGRAMS, startHosts } from "../support/hosts.ts";
import { containersOn, remoteConfig, remoteNetwork, startsOn } from "../support/hosts-network.ts";
import { ensureNodeImage } from "../support/images.ts";
import { lacks } from "../support/programs.ts";
import { until } from "../support/until.ts";

const changed = (before, after) =>
  Object.keys({ ...before, ...after })
    .filter((name) => before[name] !== after[name])
    .sort();

const WEBHOOK = "http://127.0.0.1:5999/secret-path";

// The tests are one story, on one network.
describe.skipIf(lacks(...HOST_PROGRAMS))("six stand-ins on three hosts", () => {
  let lab: Awaited<ReturnType<typeof startHosts>>;
  let net: ReturnType<typeof remoteNetwork>;
  const genesisOn = (place) => lab.hosts[place].opt("lean-quickstart/genesis");
  const stateOf = async (name) => (await net.status()).nodes.find((node) => node.name === name);

  beforeAll(async () => {
    lab = await startHosts(3);
    await Promise.all(lab.hosts.map((host) => ensureNodeImage(host.dockerHost)));
    const addresses = lab.hosts.map((host) => host.address);
    const rows = {
      sim_0: { isAggregator: true },
      sim_1: { memory: "1g", cpus: 1.5 },
      sim_3: { args: ["--send-from-random-port"] },
    };
    net = remoteNetwork(
      lab,
      remoteConfig(addresses, { count: 6, rows, config: { genesisOffset: 6 }, tooling: { host: addresses[2] } }),
      { env: { SPIN_NODE_WEBHOOK_URL: WEBHOOK } },
    );
  });
  afterAll(() => lab?.remove());

  test("a dry run goes through check mode and leaves no trace, here or there", async () => {
    const { stdout } = await net.deploy("--dry-run");
    expect(stdout).toContain("-v /opt/lean-quickstart/data/sim_4:/data");
    expect(stdout).toContain("10.77.0.12: would start sim_1 and sim_4");
    expect(readdirSync(net.dir, { recursive: true })).toEqual(["genesis", "genesis/validator-config.yaml"]);
    for (const machine of [lab.controller, ...lab.hosts]) expect(readdirSync(join(machine.dir, "home"))).toEqual([]);
    for (const host of lab.hosts) {
      expect(existsSync(host.opt("lean-quickstart"))).toBe(false);
      expect(await host.docker("images", "--format", "{{.Repository}}")).toBe("node");
    }
  });

  test("a deploy finalizes across the hosts, and shows progress rather than Ansible's output", async () => {
    const { stdout } = await net.deploy("--generateGenesis", "--coreDumps", "sim_2");
    expect(stdout).toContain("10.77.0.11: started sim_0 and sim_3");
    expect(stdout).not.toContain("PLAY");
    await net.finalizes(2);
    await until("each node has five peers", async () => (await net.status()).nodes.every((node) => node.peers === 5));
  });

  test("no host holds another's signing keys or .key files", () => {
    for (const place of [0, 1, 2]) {
      const files = readdirSync(lab.hosts[place].opt("lean-quickstart"), { recursive: true });
      const secrets = files.filter((file) => /\.key$|_sk\.|parcel/.test(file)).sort();
      const own = [place, place + 3].flatMap((index) => [
        `genesis/sim_${index}.key`,
        ...["attester", "proposer"].map((role) => `genesis/hash-sig-keys/validator_${index}_${role}_key_sk.ssz`),
      ]);
      expect(secrets).toEqual(own.sort());
      for (const file of own) {
        const path = lab.hosts[place].opt(`lean-quickstart/${file}`);
        expect(statSync(path).mode & 0o777).toBe(0o600);
        expect(readFileSync(path).equals(readFileSync(join(net.dir, file)))).toBe(true);
      }
      expect(statSync(lab.hosts[place].opt("lean-quickstart")).mode & 0o777).toBe(0o700);
    }
  });

  test("containers have a restart policy, capped logs, their limits and the plan's arguments", async () => {
    const containers = await containersOn(lab.hosts);
    expect(containers.sim_1.HostConfig).toMatchObject({
      RestartPolicy: { Name: "unless-stopped" },
      LogConfig: { Config: { "max-size": "50m" } },
      Memory: 2 ** 30,
      NanoCpus: 1.5e9,
    });
    expect(containers.sim_2.HostConfig.Ulimits).toEqual([{ Name: "core", Soft: -1, Hard: -1 }]);
    for (const { name, args } of JSON.parse((await net.deploy("--dry-run", "--json")).stdout).nodes) {
      expect(containers[name].Config.Cmd).toEqual(args);
    }
  });

  test("the tooling host serves the checkpoint, from an image that the deploy built", async () => {
    const probe =
      "fetch('http://10.77.0.13:5555/lean/v0/states/finalized').then((answer) => console.log(answer.status))";
    await until(
      "the checkpoint server agrees",
      async () => (await net.run([process.execPath, "-e", probe])).stdout === "200",
    );
    expect((await containersOn(lab.hosts)).leanpoint.Config.Image).toMatch(/^spin-node-serve:/);
    expect(await lab.hosts[2].docker("logs", "leanpoint")).toContain("go to the webhook");
  });

  test("the bundle has every host's logs, and no p2p key", async () => {
    await net.ok(["bundle", "--out", "report.tar.gz"]);
    const { stdout: names } = await net.run(["tar", "-tzf", "report.tar.gz"]);
    const { stdout: text } = await net.run(["tar", "-xzOf", "report.tar.gz"]);
    expect(text).toMatch(/slot \d+ +head/);
    for (const { name, privkey } of net.config.validators) {
      expect(names).toContain(`logs/${name}/stdout.log`);
      expect(text).not.toContain(privkey);
    }
    expect(text).not.toContain(WEBHOOK);
  });

  test("triage reads every host's logs", async () => {
    const { nodes } = JSON.parse((await net.ok(["triage", "--json"])).stdout);
    expect(nodes.map(({ lines, messages }) => [lines > 5, messages])).toEqual(Array(6).fill([true, []]));
  });

  test("stall-and-recover passes", async () => {
    await net.ok(["scenario", "stall-and-recover"]);
  });

  test("a node restarts from a checkpoint, alone", async () => {
    const before = await startsOn(lab.hosts);
    const { stdout } = await net.ok(["--restart-client", "sim_4"]);
    const slot = Number(/checkpoint at slot (\d+)/.exec(stdout)[1]);
    expect(changed(before, await startsOn(lab.hosts))).toEqual(["sim_4"]);
    expect((await containersOn(lab.hosts)).sim_4.Config.Cmd).toContain("--checkpoint-sync-url");
    await net.finalizes(slot + 2);
  });

  test("deploying again restarts nothing and rewrites nothing", async () => {
    const inodes = () =>
      readdirSync(genesisOn(1), { recursive: true }).map((file) => statSync(join(genesisOn(1), file)).ino);
    const before = [await startsOn(lab.hosts), inodes()];
    const { stdout, stderr } = await net.deploy("--coreDumps", "sim_2", "--json", "--verbose");
    expect(JSON.parse(stdout).changed).toBe(false);
    expect(stderr.match(/changed=\d+/g)).toEqual(["changed=0", "changed=0", "changed=0"]);
    expect([await startsOn(lab.hosts), inodes()]).toEqual(before);
  });

  test("changing one node's image restarts that node alone", async () => {
    const before = await startsOn(lab.hosts);
    await lab.hosts[2].docker("tag", (await containersOn(lab.hosts)).sim_5.Image, "sim:next");
    net.config.validators[5].image = "sim:next";
    net.save();
    const { stdout } = await net.deploy("--coreDumps", "sim_2");
    expect(stdout).toContain("10.77.0.13: started sim_5\n");
    expect(changed(before, await startsOn(lab.hosts))).toEqual(["sim_5"]);
  });

  test("a partition parts nodes that share a host, until it is healed", async () => {
    await net.ok(["partition", "sim_3,sim_4"]);
    await until(
      "each side has only its own peers",
      async () => (await net.status()).nodes.map((node) => node.peers).join() === "3,3,3,1,1,3",
    );
    await net.ok(["heal"]);
    for (const host of lab.hosts) expect(await host.sh("nft list tables")).not.toContain("spin_node");
    await until("sim_3 has its peers again", async () => (await stateOf("sim_3")).peers === 5);
  });

  test("a killed node stays down until a rolling restart brings it back", async () => {
    await net.ok(["kill", "--node", "sim_3"]);
    expect((await stateOf("sim_3")).state).toBe("down");
    expect((await containersOn([lab.hosts[0]])).sim_3.State).toMatchObject({ Status: "exited", ExitCode: 137 });
    expect((await net.ok(["logs", "--node", "sim_3", "--tail", "1"])).stdout).toMatch(/^sim_3 \| .*slot \d+/);
    await net.ok(["restart", "--node", "sim_3,sim_1", "--rolling"]);
    expect((await stateOf("sim_3")).state).toBe("online");
  });

  test("--replace-with renames a node on every host, and refreshes the checkpoint server", async () => {
    const before = await startsOn(lab.hosts);
    const env = { LEANPOINT_HOST_PORT: "6666" };
    await net.ok(["--restart-client", "sim_4", "--replace-with", "sim_9"], { env });
    expect((await containersOn(lab.hosts)).leanpoint.Config.Env).toContain("LEANPOINT_BIND_PORT=5555");
    expect(changed(before, await startsOn(lab.hosts))).toEqual(["leanpoint", "sim_4", "sim_9"]);
    expect(readdirSync(genesisOn(1)).filter((file) => file.endsWith(".key"))).toEqual(["sim_1.key", "sim_9.key"]);
    expect(readdirSync(lab.hosts[1].opt("lean-quickstart/data"))).toEqual(["sim_1", "sim_9"]);
    expect(net.read("genesis/validators.yaml")).toContain("sim_9");
    for (const place of [0, 1, 2]) {
      expect(readFileSync(join(genesisOn(place), "validators.yaml"), "utf8")).toBe(net.read("genesis/validators.yaml"));
    }
  });

  test("one dead host stops a new chain, is named, and leaves the others untouched", async () => {
    const before = [await startsOn(lab.hosts), net.read("genesis/config.yaml"), net.record()];
    await lab.hosts[1].unplug();
    const { exitCode, stderr } = await net.tryDeploy("--generateGenesis");
    await lab.hosts[1].plugIn();
    expect(exitCode).toBe(1);
    expect(stderr).toMatch(/^error: 10\.77\.0\.12 \(sim_1, sim_9\): .*\nNo running node was touched\.$/);
    expect([await startsOn(lab.hosts), net.read("genesis/config.yaml"), net.record()]).toEqual(before);
  });

  test("--stop removes every container and the partition, and keeps data and logs", async () => {
    await until("the host is back", async () => (await net.spin(["partition", "sim_0"])).exitCode === 0);
    expect((await net.ok(["--stop"])).stdout).toBe("Stopped leanpoint, sim_0, sim_1, sim_2, sim_3, sim_5 and sim_9.");
    expect(await containersOn(lab.hosts)).toEqual({});
    expect(await lab.hosts[0].sh("nft list tables")).not.toContain("spin_node");
    expect(net.record()).toMatchObject({ services: [] });
    expect((await net.ok(["logs", "--node", "sim_0"])).stdout).toMatch(/slot \d+/);
    await net.ok(["--stop", "--cleanData"]);
    for (const host of lab.hosts) expect(readdirSync(host.opt("lean-quickstart/data"))).toEqual([]);
  });
});

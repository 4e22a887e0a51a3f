import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, inject, test } from "vitest";
import { testNetwork } from "../support/devnet.ts";
import { ensureNodeImage } from "../support/images.ts";
import { lacks } from "../support/programs.ts";

const host = inject("dockerHost");
const env = { DOCKER_HOST: host };
const rows = { sim_0: { mode: "docker" }, sim_1: { mode: "docker", user: "4321:4321" } };

describe.skipIf(lacks("dockerd"))("two containers and two binaries", () => {
  beforeAll(() => ensureNodeImage(host));

  test("finalize as one network, and Ctrl-C leaves nothing", async () => {
    const net = await testNetwork({ rows, env });
    const run = net.foreground(["--node", "all", "--generateGenesis", "--prefix", net.prefix]);
    const { nodes } = await net.finalizes(2);
    expect(nodes.filter((node) => node.finalized >= 2)).toHaveLength(4);
    await run.shows(/^sim_1 \| slot \d+/m);
    expect(await net.containers()).toEqual([`${net.prefix}-sim_0`, `${net.prefix}-sim_1`]);
    expect(statSync(join(net.layout.dataDir, "sim_1/blocks.bin")).uid).toBe(4321);

    const keysDir = join(net.layout.stagedDir, "hash-sig-keys");
    const readable = readdirSync(keysDir).filter(
      (file) => file.includes("_sk") && statSync(join(keysDir, file)).mode & 0o004,
    );
    expect(readable).toEqual(["validator_1_attester_key_sk.ssz", "validator_1_proposer_key_sk.ssz"]);
    expect(statSync(join(net.layout.genesisDir, "hash-sig-keys", readable[0])).mode & 0o777).toBe(0o600);

    run.child.kill("SIGINT");
    expect([(await run.child).exitCode, await net.containers(), net.processes()]).toEqual([0, [], []]);
    expect(net.read("data/sim_0/stdout.log")).toMatch(/finalized [1-9]/);
  });

  test("finalize with --subnets 2", async () => {
    const net = await testNetwork({ rows, env });
    await net.start("--subnets", "2");
    const { nodes } = await net.finalizes(2);
    expect(nodes.map(({ subnet, isAggregator }) => [subnet, isAggregator])).toEqual([
      [0, true],
      [1, true],
      [0, false],
      [1, false],
    ]);
    expect(net.read("genesis/config.yaml")).toContain("ATTESTATION_COMMITTEE_COUNT: 2");
  });

  test("a container restarts from a checkpoint, and a binary is replaced under another name", async () => {
    const net = await testNetwork({ rows, env });
    await net.start();
    const { finalized } = await net.finalizes(3);
    const before = {
      record: net.record(),
      config: net.read("genesis/validator-config.yaml"),
      key: net.read("genesis/sim_3.key"),
    };
    const restart = ["--restart-client", "sim_1,sim_3", "--replace-with", ",sim_9", "--detach"];

    const refused = await net.spin([...restart, "--checkpoint-sync-url", `${before.record.nodes[0].apiUrl}/nothing`]);
    expect([refused.exitCode, refused.stderr]).toEqual([1, expect.stringContaining("gives no finalized state")]);
    expect([net.record(), net.read("genesis/validator-config.yaml")]).toEqual([before.record, before.config]);

    await net.ok(restart);
    const { nodes } = await net.finalizes(finalized.slot + 8);
    expect(nodes.map(({ name, isAggregator }) => [name, isAggregator])).toEqual([
      ["sim_0", true],
      ["sim_1", false],
      ["sim_2", false],
      ["sim_9", false],
    ]);
    for (const name of ["sim_1", "sim_9"]) {
      expect(net.read(`data/${name}/stdout.log`)).toMatch(/checkpoint/i);
      expect(net.read(`data/${name}/stdout.log`)).not.toMatch(/^slot 1 /m);
    }
    expect(net.read("genesis/validator-config.yaml")).toBe(before.config.replace("sim_3", "sim_9"));
    expect(net.read("genesis/sim_9.key")).toBe(before.key);
    for (const file of ["validators.yaml", "annotated_validators.yaml"])
      expect(net.read(`genesis/${file}`).match(/sim_[39]/g)).toEqual(["sim_9"]);
    expect(
      [...readdirSync(net.layout.dataDir), ...readdirSync(net.layout.genesisDir)].filter((name) =>
        name.includes("sim_3"),
      ),
    ).toEqual([]);
    await net.ok(["--stop"]);
    expect([await net.containers(), net.processes()]).toEqual([[], []]);
  });
});

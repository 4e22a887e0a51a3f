import { rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { newTableOf } from "../../devnet/runners/local/firewall.ts";
import { stepsFile } from "../experiments/scenario/support.ts";
import { testNetwork } from "../support/devnet.ts";
import { scriptClient } from "../support/fake-client.ts";
import { writeFiles } from "../support/folders.ts";
import { networkNamespace } from "../support/namespace.ts";
import { lacks } from "../support/programs.ts";
import { until } from "../support/until.ts";
import { asNobody } from "../support/users.ts";

async function idleNetwork() {
  const namespace = await networkNamespace();
  const net = await testNetwork({ clients: { idle: 3 }, files: scriptClient("idle"), via: namespace.via });
  return { ...namespace, net, table: `table inet ${newTableOf(net.layout)}` };
}

describe.skipIf(lacks("nft", "ip", "sudo"))("a partition", () => {
  test("lasts across a restart and a partial stop, is replaced whole, and leaves other tables alone", async () => {
    const { net, run, tables, table } = await idleNetwork();
    await run(["nft", "add", "table", "inet", "other"]);
    await net.start();
    await net.ok(["partition", "idle_0", "idle_1"]);
    const { stdout } = await net.ok(["partition", "idle_2", "--json"]);
    expect(JSON.parse(stdout)).toEqual({ groups: [["idle_2"], ["idle_0", "idle_1"]] });
    expect((await run(["nft", "list", "ruleset"])).match(/iif "lo" udp/g)).toHaveLength(2);

    for (const groups of [["idle_9"], ["all"], ["idle_0,idle_1", "idle_1"]]) {
      expect((await net.spin(["partition", ...groups])).exitCode).toBe(2);
    }
    await net.ok(["restart", "--node", "all"]);
    await net.ok(["--stop", "--node", "idle_0"]);
    expect([await tables(), net.record().partition]).toEqual([["table inet other", table], JSON.parse(stdout).groups]);

    expect((await net.ok(["heal"])).stdout).toBe("Healed the partition idle_2 | idle_0,idle_1.");
    expect([await tables(), net.record().partition]).toEqual([["table inet other"], undefined]);
    expect((await net.ok(["heal"])).stdout).toBe("The network is not partitioned.");
  });

  const endings = {
    "--stop": (net) => net.ok(["--stop"]),
    "Ctrl-C": (_, owner) => owner.kill("SIGINT"),
    "a killed owner": (_, owner) => owner.kill("SIGKILL"),
    "a new genesis": (net) => net.start(),
    "heal, when the record is gone": (net) => {
      const record = net.read("data/.spin-node/run.json");
      rmSync(`${net.layout.stateDir}/run.json`);
      return net.ok(["heal"]).finally(() => writeFiles(net.layout.stateDir, { "run.json": record }));
    },
  };
  test.each(Object.keys(endings))("ends with %s", async (ending) => {
    const { net, tables, table } = await idleNetwork();
    const run = net.foreground(["--node", "all"]);
    await run.shows(/Ctrl-C stops/);
    await net.ok(["partition", "idle_0"]);
    expect(await tables()).toEqual([table]);
    await endings[ending](net, run.child);
    await until("the table is gone", async () => (await tables()).length === 0);
  });

  test("of a scenario that is interrupted gives way to what was there before", async () => {
    const { net, tables, table } = await idleNetwork();
    await net.start();
    writeFiles(net.root, { "s.yaml": stepsFile("partition: [idle_1]", "wait: 1000") });
    const interrupt = async () => {
      const run = net.foreground(["scenario", "s.yaml"]);
      await run.shows(/Wait 1000/);
      expect(net.record().partition[0]).toEqual(["idle_1"]);
      run.child.kill("SIGINT");
      await run.child;
      return [await tables(), net.record().partition?.[0]];
    };
    expect(await interrupt()).toEqual([[], undefined]);
    await net.ok(["partition", "idle_0"]);
    expect(await interrupt()).toEqual([[table], ["idle_0"]]);
    writeFiles(net.root, { "s.yaml": stepsFile("partition: [idle_1]", "heal") });
    await net.ok(["scenario", "s.yaml"]);
    expect([await tables(), net.record().partition[0]]).toEqual([[table], ["idle_0"]]);
  });

  test("is refused without the privilege or without nft, and a scenario says so before its first step", async () => {
    const { net, via, tables } = await idleNetwork();
    await net.start();
    const refusal = async (args, wrapper) =>
      JSON.parse((await net.spin([...args, "--json"], { via: [...via, ...wrapper] })).stdout).error;
    const unprivileged = ["setpriv", "--bounding-set=-net_admin"];
    const withoutNft = [
      "unshare",
      "--mount",
      "sh",
      "-c",
      'mount --bind /dev/null "$(command -v nft)" && exec "$@"',
      "sh",
    ];
    const denied = (text) => ({ code: "permission-denied", message: expect.stringContaining(text) });

    expect(await refusal(["partition", "idle_0"], unprivileged)).toEqual(denied("CAP_NET_ADMIN"));
    expect(await refusal(["partition", "idle_0"], withoutNft)).toEqual(denied("Install the nftables package"));
    expect(await refusal(["scenario", "partition-and-heal"], unprivileged)).toEqual(
      denied("partition-and-heal.yaml:7"),
    );
    expect([await tables(), net.record().partition]).toEqual([[], undefined]);

    await net.ok(["partition", "idle_0"]);
    expect(await refusal(["--stop"], unprivileged)).toEqual(denied("The partition is still in place"));
    expect(net.processes()).toEqual([]);
    await net.ok(["--stop"]);
    expect(await tables()).toEqual([]);
  });

  test("made through sudo is removed through sudo", async () => {
    const { net, via, tables, table } = await idleNetwork();
    const spin = asNobody(net, { via, sudoers: "Defaults !fqdn\nnobody ALL=(root) NOPASSWD: /usr/sbin/nft\n" });
    const exitCodeOf = async (...args) => (await spin(args)).exitCode;
    expect(await exitCodeOf("--node", "all", "--detach")).toBe(0);
    expect(await exitCodeOf("partition", "idle_0")).toBe(1);
    expect([await exitCodeOf("partition", "idle_0", "--dockerWithSudo"), await tables()]).toEqual([0, [table]]);
    expect([await exitCodeOf("--stop"), await tables()]).toEqual([0, []]);
  });
});

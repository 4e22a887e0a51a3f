import { existsSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { describe, expect, inject, onTestFinished, test } from "vitest";
import { RUNNERS } from "../../devnet/runners/table.ts";
import { testNetwork } from "../support/devnet.ts";
import { HOST_PROGRAMS, startHosts } from "../support/hosts.ts";
import { ECHO_PLUGIN, importEchoImage, remoteConfig, remoteNetwork } from "../support/hosts-network.ts";
import { lacks } from "../support/programs.ts";
import { until } from "../support/until.ts";

const program = [process.execPath, join(import.meta.dirname, "../support/call-runner.mjs")];

async function localSite(options) {
  const net = await testNetwork(options);
  const run = ([command, ...args]) => execa(command, args, { env: net.env, cwd: net.root });
  return { dir: net.dir, run, settings: { prefix: net.prefix } };
}

/** For each runner, the kinds of network to try it with. Each has the two nodes CLIENT_0 and CLIENT_1. */
const SITES = {
  local: [
    { kind: "binaries", client: "sim", needs: [], setUp: () => localSite({ clients: { sim: 2 } }) },
    {
      kind: "containers",
      client: "echo",
      needs: ["dockerd"],
      async setUp() {
        const DOCKER_HOST = inject("dockerHost");
        await importEchoImage({ dockerHost: DOCKER_HOST });
        return localSite({ clients: { echo: 2 }, files: ECHO_PLUGIN, env: { DOCKER_HOST } });
      },
    },
  ],
  ansible: [
    {
      kind: "containers",
      client: "echo",
      needs: HOST_PROGRAMS,
      async setUp() {
        const lab = await startHosts(1);
        onTestFinished(() => lab.remove());
        const [host] = lab.hosts;
        await importEchoImage(host);
        const config = remoteConfig([host.address], { count: 2, client: "echo" });
        const net = remoteNetwork(lab, config, { files: ECHO_PLUGIN });
        const run = (words) => net.run(words, { reject: true });
        const pathHere = (path) => host.opt(path.replace("/opt/", ""));
        return { dir: net.dir, run, pathHere, settings: { sshKey: lab.sshKey, useRoot: true } };
      },
    },
  ],
};

describe.each(Object.keys(RUNNERS))("the %s runner", (mode) => {
  for (const { kind, client, needs, setUp } of SITES[mode]) {
    test.skipIf(lacks(...needs))(`keeps the contract for ${kind}`, async () => {
      const { dir, run, settings, pathHere = (path) => path } = await setUp();
      const [first, second] = [`${client}_0`, `${client}_1`];
      const call = async (method, names = [first, second]) =>
        JSON.parse((await run([...program, JSON.stringify([method, names, settings])])).stdout);

      const { dataDir, dataDirs } = await call("place");
      expect(dataDirs).toEqual([join(dataDir, first), join(dataDir, second)]);
      const hasData = (name) => existsSync(pathHere(join(dataDir, name, ".genesis-root")));
      const statuses = (await call("examine")).map(({ status }) => status);
      expect(statuses).toContain("ok");
      expect(statuses).not.toContain("error");
      await call("dryRun");
      expect([existsSync(join(dir, "data")), existsSync(pathHere(dataDir))]).toEqual([false, false]);

      expect(await call("start")).toEqual([first, second]);
      expect(await call("states")).toEqual(["running", "running"]);
      const report = (await call("inspect"))[first];
      expect(report).toMatchObject({ restarts: 0, clockOffsetMs: 0, disk: { isOutOfInodes: false } });
      expect(Math.min(report.usage.memoryBytes, report.disk.freeBytes, report.cores)).toBeGreaterThan(0);
      expect(Math.abs(Date.now() - report.startedAt)).toBeLessThan(120_000);
      await call("pause", [first]);
      expect(await call("states")).toEqual(["paused", "running"]);
      await call("resume", [first]);
      await call("kill", [second]);
      expect(await call("states")).toEqual(["running", "exited"]);
      expect((await call("inspect"))[second].usage).toBeUndefined();
      await until("the node's output is there", async () => (await call("logs", [second])).length > 0);
      expect(await call("describeExit", [second])).toMatch(new RegExp(`^${second} ended: a test.*│ `, "s"));

      expect(await call("stop", [second])).toEqual([second]);
      expect(await call("states")).toEqual(["running"]);
      expect(new Set((await call("logs", [second])).map(({ name }) => name))).toEqual(new Set([second]));
      await call("wipe", [second]);
      expect([hasData(first), hasData(second)]).toEqual([true, false]);
      expect(await call("stop", ["all"])).toEqual([first]);
      expect(await call("stop", ["all"])).toEqual([]);
    });
  }
});

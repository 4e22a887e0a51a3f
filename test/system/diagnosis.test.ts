import { chmodSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, inject, test } from "vitest";
import { testNetwork } from "../support/devnet.ts";
import { tempDir } from "../support/folders.ts";
import { importImage } from "../support/images.ts";
import { lacks } from "../support/programs.ts";
import { until } from "../support/until.ts";

const raised = (net, code) =>
  until(`${code} is raised`, async () => {
    const status = await net.status();
    return status.findings.some((finding) => finding.code === code && finding.severity !== "info") && status;
  });

describe("the stand-in with the traits of real clients", () => {
  test("a slow aggregator whose API is silent is named first, and a leak last", async () => {
    const slow = { args: ["--proof-ms", "3000", "--silent-while-proving"] };
    const net = await testNetwork({ clients: { sim: 3 }, rows: { sim_0: slow, sim_2: { args: ["--leak-mib", "8"] } } });
    await net.start("--aggregator", "sim_0");
    const watching = net.foreground(["status", "--watch", "--json"]);
    await watching.shows(/"memory-growing"/);
    const { findings, nodes } = await raised(net, "memory-growing");
    expect(findings[0]).toMatchObject({ code: "slow-prover", nodes: ["sim_0"] });
    expect(findings.at(-1)).toMatchObject({ code: "memory-growing", nodes: ["sim_2"] });
    expect(findings.map(({ code }) => code)).not.toContain("no-supermajority");
    expect(nodes[0].cpuPercent).toBeGreaterThan(nodes[1].cpuPercent);
    expect(nodes[2].memoryBytes).toBeGreaterThan(nodes[1].memoryBytes + 64 * 2 ** 20);
    expect(nodes[1]).toMatchObject({
      host: "127.0.0.1",
      runs: expect.stringMatching(/sim.js$/),
      restarts: 0,
      lastExit: null,
    });
  });
});

test.skipIf(process.platform !== "linux")("a binary for another CPU is explained at the start", async () => {
  const elf = readFileSync("/bin/true");
  // No machine has this number, so no emulator steps in.
  elf.writeUInt16LE(0xfffe, 18);
  const binary = join(tempDir(), "foreign");
  writeFileSync(binary, elf);
  chmodSync(binary, 0o755);
  const net = await testNetwork({ clients: { sim: 1 } });
  const { exitCode, stderr } = await net.spin([
    "--node",
    "all",
    "--generateGenesis",
    "--detach",
    "--binary",
    `sim=${binary}`,
  ]);
  expect([exitCode, stderr]).toEqual([1, expect.stringContaining("It is built for another kind of CPU.")]);
});

test.skipIf(lacks("dockerd"))(
  "a container that was killed for lack of memory still shows it after its restart",
  async () => {
    const script = `#!/bin/sh
    trap "exit 0" TERM
    mkdir -p /tmp/www; echo "lean_latest_finalized_slot 0" > /tmp/www/metrics
    httpd -f -p "127.0.0.1:$1" -h /tmp/www &
    until [ -e /data/grow ]; do sleep 0.2; done
    busybox rm /data/grow; echo growing
    text=x; while :; do text=$text$text; done`;
    const DOCKER_HOST = inject("dockerHost");
    await importImage(DOCKER_HOST, "greedy:test", {
      files: { "/greedy": script },
      changes: ['ENTRYPOINT ["/greedy"]'],
    });
    const net = await testNetwork({
      clients: { greedy: 1 },
      rows: { greedy_0: { memory: "32m" } },
      env: { DOCKER_HOST },
      files: {
        "client-cmds/greedy-cmd.mjs": `export default { name: "greedy", images: "greedy:test", anySlotTime: true, args: (node) => [node.ports.metrics] };`,
      },
    });
    await net.start();
    writeFileSync(join(net.layout.dataDir, "greedy_0/grow"), "");
    const { findings, nodes } = await until("it runs again", async () => {
      const status = await net.status();
      return status.nodes[0].restarts && status.nodes[0].memoryBytes && status;
    });
    expect(nodes[0]).toMatchObject({ runs: "greedy:test", restarts: 1, lastExit: "exit code 137, out of memory" });
    expect(findings[0]).toMatchObject({
      code: "node-restarting",
      cause: expect.stringContaining("limit is 32 MiB"),
      lastLines: ["growing"],
    });
  },
);

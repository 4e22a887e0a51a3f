import { closeSync, cpSync, openSync, renameSync, rmSync, writeSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { beforeAll, describe, expect, inject, onTestFinished, test } from "vitest";
import { networkSource } from "../../devnet/lifecycle/observe.ts";
import { startEngine } from "../support/engine.ts";
import { expectNothingLeft, fireNetwork, interruptAtRandom } from "../support/fire.ts";
import { importIdleImage } from "../support/idle-image.ts";
import { lacks } from "../support/programs.ts";
import { until } from "../support/until.ts";

const host = inject("dockerHost");

/** Moves the network folder onto a disk of 4 MB, and gives the way to fill it, leaving `spare` bytes. */
async function onSmallDisk(net) {
  renameSync(net.dir, `${net.dir}.before`);
  await execa("mount", ["--mkdir", "-t", "tmpfs", "-o", "size=4m", "tmpfs", net.dir]);
  cpSync(`${net.dir}.before`, net.dir, { recursive: true });
  onTestFinished(async () => {
    await net.spin(["--stop"]);
    await execa("umount", ["--lazy", net.dir]);
  });
  const filler = join(net.dir, "filler");
  const fill = async (spare) => {
    const descriptor = openSync(filler, "a");
    expect(() => {
      for (;;) writeSync(descriptor, Buffer.alloc(4096));
    }).toThrow("ENOSPC");
    closeSync(descriptor);
    await execa("truncate", [`--size=-${spare}`, filler]);
  };
  return { fill, free: () => rmSync(filler) };
}

describe.skipIf(lacks("dockerd"))("under fire", () => {
  beforeAll(() => importIdleImage(host, "idle:fire"));

  test("commands are killed at random moments", () => interruptAtRandom(host, 0, 4));

  test("of two starts at once, one wins and the other says why not", async () => {
    const net = await fireNetwork(host);
    const results = await Promise.all(
      [0, 1].map(() => net.spin(["--node", "all", "--detach", "--prefix", net.prefix])),
    );
    const [winner, loser] = results.toSorted((a, b) => a.exitCode - b.exitCode);
    expect([winner.exitCode, loser.exitCode, loser.stderr]).toEqual([
      0,
      1,
      expect.stringMatching(/running already|is in use/),
    ]);
    expect((await networkSource(net.layout)()).nodes.map((node) => node.lifecycle)).toEqual(Array(4).fill("running"));
    await Promise.all([net.ok(["--stop"]), net.ok(["--stop"])]);
    await expectNothingLeft(net);
  });

  test("a full disk fails a start with its fix at any stage, and never prevents a stop", async () => {
    const net = await fireNetwork(host);
    const disk = await onSmallDisk(net);
    const start = ["--node", "all", "--generateGenesis", "--detach", "--prefix", net.prefix];
    let failures = 0;
    for (let pages = 0; ; pages += 3, failures++) {
      await disk.fill(pages * 4096);
      const { exitCode, stderr } = await net.spin(start);
      disk.free();
      if (exitCode === 0) break;
      expect([pages, exitCode, stderr]).toEqual([
        pages,
        1,
        expect.stringMatching(/no space left.*Free some disk space/is),
      ]);
      expect([await net.containers(), net.processes()]).toEqual([[], []]);
    }
    expect(failures).toBeGreaterThan(5);
    await disk.fill(0);
    await expectNothingLeft(net);
    expect(net.record().services).toEqual([]);
  });

  test("detached containers and their logs outlive an engine restart, and a stop waits for the engine", async () => {
    const engine = await startEngine();
    onTestFinished(engine.remove);
    await importIdleImage(engine.host, "idle:fire");
    const net = await fireNetwork(engine.host);
    await net.start();
    await until("the log has begun", async () => (await net.spin(["logs", "--node", "idle_0"])).stdout !== "");

    await engine.stop();
    expect(await net.spin(["--stop", "--node", "idle_1"])).toMatchObject({
      exitCode: 1,
      stderr: expect.stringMatching(
        /No Docker engine answers.*has containers on that engine\. Start it, or delete \S+run\.json/,
      ),
    });
    expect(await net.spin(["resume", "--node", "idle_0"])).toMatchObject({ exitCode: 1, stdout: "" });
    await engine.start();
    await until("the log goes on", () => net.read("data/idle_0/stdout.log") === "started\nstarted\n");
    await expectNothingLeft(net);
  });
});

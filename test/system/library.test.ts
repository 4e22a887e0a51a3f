import { existsSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { describe, expect, inject, onTestFinished, test } from "vitest";
import { builtFile } from "../../base/package-paths.ts";
import { newTableOf } from "../../devnet/runners/local/firewall.ts";
import { startDevnet } from "../../index.ts";
import { unpackBundle } from "../support/archive.ts";
import { dockerAt } from "../support/engine.ts";
import { tempDir } from "../support/folders.ts";
import { ensureNodeImage } from "../support/images.ts";
import { lacks } from "../support/programs.ts";

describe.skipIf(lacks("dockerd", "nft"))("the library, with containers", () => {
  test("two devnets have the same node names, and a stop removes only its own containers and rules", async () => {
    const host = inject("dockerHost");
    await ensureNodeImage(host);
    // Starts that build the stand-in's image side by side move its tag, and the digest below is checked against a tag.
    const images = { sim: "sim:library" };
    await dockerAt(host)("build", "--tag", images.sim, builtFile("sim"));
    const start = async () => {
      const env = { ...process.env, DOCKER_HOST: host };
      const devnet = await startDevnet({ clients: ["sim:2"], config: { activeEpoch: 10 }, images, env });
      onTestFinished(() => devnet.stop());
      return devnet;
    };
    const [first, second] = await Promise.all([start(), start()]);
    const containersOf = ({ networkDir }) =>
      dockerAt(host)("ps", "-aq", "--filter", `label=spin-node.network=${networkDir}`);
    const tables = new Map([first, second].map((devnet) => [devnet, newTableOf(devnet)]));
    const isPartitioned = async (devnet) =>
      (await execa("nft", ["list", "tables"])).stdout.includes(tables.get(devnet));

    await Promise.all([first.partition(["sim_0"]), second.partition([["sim_0"], ["sim_1"]])]);
    const file = join(tempDir(), "first.tgz");
    await first.bundle(file);
    const [{ image, imageDigest }] = JSON.parse(unpackBundle(file)["commands.json"]);
    expect(imageDigest).toBe(await dockerAt(host)("image", "inspect", "--format", "{{.Id}}", image));

    await first.stop();
    expect([await containersOf(first), await isPartitioned(first), existsSync(first.networkDir)]).toEqual([
      "",
      false,
      false,
    ]);
    expect([(await containersOf(second)).split("\n").length, await isPartitioned(second)]).toEqual([2, true]);
    await second.heal();
    expect(await isPartitioned(second)).toBe(false);
  });
});

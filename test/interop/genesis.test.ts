import { readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { loadNetwork } from "../../config/load.ts";
import { renderSettings } from "../../genesis/files/chain-config.ts";
import { findDrift } from "../../genesis/files/drift.ts";
import { binaryTool } from "../../genesis/tools/binary-tool.ts";
import { dualKeys, manifestText, snapshot, TIME, writeGenesis } from "../genesis/fixtures.ts";
import { randomConfigs } from "../genesis/random-configs.ts";
import { GENESIS_IMAGE, importGenesisImage } from "../genesis/real-image.ts";
import { generateGenesis } from "../support/cli.ts";
import { startEngine } from "../support/engine.ts";
import { lacksVectors, tempDir, VECTORS, writeFiles } from "../support/folders.ts";
import { lacks } from "../support/programs.ts";

const { PK_BINARY } = process.env;

const publicConfigs = lacksVectors
  ? []
  : JSON.parse(readFileSync(join(VECTORS, "configs/index.json"), "utf8"))
      .filter(({ valid }) => valid)
      .map(({ file }) => [file, readFileSync(join(VECTORS, "configs", file), "utf8")]);
const seededConfigs = (count) => randomConfigs(1, count).map((text, i) => [`random config ${i}`, text]);

/** The tool as lean-quickstart calls it: on the user's own file, with the real time. */
async function calledDirectly(text, network) {
  const cwd = tempDir({ "input.yaml": text });
  writeFiles(cwd, { "config.yaml": renderSettings(network, TIME) });
  await execa({ cwd })`${PK_BINARY} leanchain --config config.yaml --mass-validators input.yaml
    --state-output genesis.ssz --json-output genesis.json --nodes-output nodes.yaml
    --validators-output validators.yaml --config-output config.yaml`;
  const { "input.yaml": _, "config.yaml": settings, ...files } = snapshot(cwd);
  return { settings, files };
}

describe.skipIf(!PK_BINARY)("eth-beacon-genesis as a binary (needs PK_BINARY)", () => {
  test.skipIf(lacksVectors)("the public configs are all here", () => expect(publicConfigs).toHaveLength(18));

  test.each([...publicConfigs, ...seededConfigs(200)])("%s: the same bytes as built in", async (_, text) => {
    const network = await loadNetwork(join(tempDir({ "input.yaml": text }), "input.yaml"));
    const [builtin, throughTool] = [tempDir(), tempDir()];
    await writeGenesis(network, builtin);
    const { settings, files } = await calledDirectly(text, network);
    expect(snapshot(builtin)).toMatchObject(files);
    expect(snapshot(builtin)["config.yaml"].slice(0, settings.length)).toBe(settings);

    await writeGenesis(network, throughTool, { tool: binaryTool(PK_BINARY) });
    expect(snapshot(throughTool)).toEqual(snapshot(builtin));
    expect(await findDrift(network, throughTool)).toEqual([]);
  });
});

describe.skipIf(!PK_BINARY || lacks("dockerd"))("eth-beacon-genesis as an image (needs PK_BINARY)", () => {
  // An engine of its own, or other tests would find the image.
  let engine: Awaited<ReturnType<typeof startEngine>>;
  beforeAll(async () => {
    engine = await startEngine();
    await importGenesisImage(engine.host, PK_BINARY);
  });
  afterAll(() => engine?.remove());

  test.each([...publicConfigs, ...seededConfigs(20)])("%s: docker and builtin write the same", async (_, text) => {
    const manifest = join(tempDir({ "keys.yaml": manifestText(dualKeys(200)) }), "keys.yaml");
    const generated = async (generator, maker) => {
      const dir = tempDir({ "validator-config.yaml": text });
      const flags = ["--generator", generator, "--manifest", manifest, "--genesis-time", `${TIME}`];
      const { all } = await generateGenesis([dir, ...flags], {
        env: { DOCKER_HOST: engine.host },
      });
      expect(all).toContain(`made by ${maker}`);
      return snapshot(dir);
    };
    expect(await generated("docker", GENESIS_IMAGE)).toEqual(await generated("builtin", "the built-in generator"));
  });
});

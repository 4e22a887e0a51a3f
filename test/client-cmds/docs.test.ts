import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { PACKAGE_ROOT } from "../../base/package-paths.ts";
import { BUILT_INS } from "../../client-cmds/support/built-ins.ts";
import { PROFILES } from "../../config/profiles.ts";
import { documentedPlugin, launchRow, pluginFolder, valueOfFlag } from "./support.ts";

test.each(["myclient-cmd.ts", "myclient-cmd.sh"])("the documented %s gives the stand-in's own flags", async (name) => {
  const { dir, configDir, dataDir, launch } = pluginFolder(name, documentedPlugin(name));
  const row = { isAggregator: true, count: 2 };
  const changes = { top: { config: { attestation_committee_count: 2 } }, checkpointSyncUrl: "http://127.0.0.1:1/a" };
  const docker = await launch({ row, ...changes });
  const sim = await launchRow({ name: "sim_0", mode: "docker", ...row }, changes);
  const flagsOf = (launched) =>
    launched.args.map((word, at) => (word.startsWith("--") ? word : `${launched.args[at - 1]}=${word}`)).sort();
  expect(docker.program.image).toBe("example/myclient:devnet4");
  expect(flagsOf(docker)).toEqual(flagsOf(sim).map((flag) => flag.replace("sim_0", "myclient_0")));

  const binary = await launch({ row: { mode: "binary" } });
  expect(binary.program.command).toBe(join(dir, "../myclient/target/release/myclient"));
  expect([valueOfFlag(binary, "--genesis-dir"), valueOfFlag(binary, "--data-dir")]).toEqual([configDir, dataDir]);
});

test.each([...BUILT_INS.keys()].filter((name) => name !== "sim"))(
  "the table of images is right for %s",
  async (name) => {
    const [, table] = readFileSync(join(PACKAGE_ROOT, "docs/clients.md"), "utf8").split("## Images");
    const row = table.split("\n").find((line) => line.startsWith(`| ${name} `));
    const [image, ...tags] = row
      .split("|")
      .slice(2, -1)
      .map((cell) => cell.replaceAll(/[` ]/g, "").replace("<arch>", "amd64"));
    const launches = PROFILES.map((profile) => launchRow({ name: `${name}_0` }, { top: { config: { profile } } }));
    const images = (await Promise.allSettled(launches)).map(({ value }) => value?.program.image);
    expect(images).toEqual(tags.map((tag) => (tag ? `${image}:${tag}` : undefined)));
  },
);

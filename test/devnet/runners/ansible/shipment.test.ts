import { chmodSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { stringify } from "yaml";
import { parseNetwork } from "../../../../config/load.ts";
import { fileHasher, largeFilesFor, publicFiles } from "../../../../devnet/runners/ansible/deploy/shipment.ts";
import { layoutOf } from "../../../../devnet/state/layout.ts";
import { tempDir } from "../../../support/folders.ts";
import { remoteConfig } from "../../../support/hosts-network.ts";

const contextWith = (files) => ({ layout: layoutOf(tempDir(files)), variables: {} });
const planned = (validators, needsAllKeys = false) => ({
  name: "a_0",
  node: { validators },
  client: { needsAllKeys },
  spec: { program: { mode: "docker" } },
});

describe("what a host is sent", () => {
  const keys = Object.fromEntries(
    [1, 10, 11].map((index) => [`genesis/hash-sig-keys/validator_${index}_sk.ssz`, `key ${index}`]),
  );

  test("its own keys, or all for a client that needs all", async () => {
    const context = contextWith(keys);
    const paths = async (node) =>
      (await largeFilesFor(context, [node], { files: {} }, fileHasher())).map(({ path }) => path).sort();
    expect(await paths(planned([1]))).toEqual(["genesis/hash-sig-keys/validator_1_sk.ssz"]);
    expect(await paths(planned([1], true))).toEqual(Object.keys(keys).sort());
  });

  test("only the files whose content differs take room in the parcel", async () => {
    const context = contextWith(keys);
    const [same, other] = await largeFilesFor(context, [planned([10, 11])], { files: {} }, fileHasher());
    const files = { [same.path]: same.sha256, [other.path]: "stale" };
    const largeFiles = await largeFilesFor(context, [planned([10, 11])], { files }, fileHasher());
    expect(largeFiles.map(({ offset, size }) => [offset, size])).toEqual([
      [undefined, undefined],
      [0, 6],
    ]);
  });

  test("a plugin's extra file, but no copy of the config and nothing private", () => {
    const names = ["config.yaml", "extra.toml", "mine.yaml", "validator-config.yaml.bak", "id_ed25519", "sim_1.key"];
    const context = contextWith(Object.fromEntries(names.map((name) => [`genesis/${name}`, "secret"])));
    const { genesisDir } = context.layout;
    for (const name of names)
      chmodSync(join(genesisDir, name), ["id_ed25519", "config.yaml"].includes(name) ? 0o600 : 0o644);
    const network = parseNetwork(stringify(remoteConfig(["192.0.2.1"])), join(genesisDir, "mine.yaml"));
    expect([...publicFiles(context, { network, unlistedNodes: [] }).keys()]).toEqual([
      "config.yaml",
      "extra.toml",
      "validator-config.yaml",
    ]);
  });
});

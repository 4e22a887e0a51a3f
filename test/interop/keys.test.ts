import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { describe, expect, inject, test } from "vitest";
import { MANIFEST_FILE } from "../../genesis/files/public-keys.ts";
import { SCHEMES } from "../../genesis/keys/schemes/schemes.ts";
import { readManifest, renderManifest } from "../../genesis/keys/store/manifest.ts";
import {
  hashKey,
  networkConfig,
  publicFile,
  replaying,
  secretFile,
  secretsInside,
  sha256,
  snapshot,
} from "../genesis/keys/support.ts";
import { spinNode } from "../support/cli.ts";
import { tempDir } from "../support/folders.ts";
import { importImage } from "../support/images.ts";
import { lacks } from "../support/programs.ts";

const binary = process.env.HASH_SIG_CLI_BINARY;
const config = (count, activeEpoch) =>
  networkConfig([count], { keyScheme: "poseidon", generator: "docker", activeEpoch });

async function keys(args, env = {}) {
  const { stdout } = await spinNode(["keys", ...args, "--json"], { env, reject: true });
  return JSON.parse(stdout);
}

async function expectRebuilt(keysDir, index, activeEpoch) {
  const secretKey = readFileSync(secretFile(keysDir, index));
  const rebuilt = await hashKey(SCHEMES.poseidon, replaying(secretsInside(secretKey)), activeEpoch);
  expect([sha256(rebuilt.secretKey), rebuilt.publicKey]).toEqual([
    sha256(secretKey),
    readFileSync(publicFile(keysDir, index)),
  ]);
}

describe.skipIf(!binary)("the real hash-sig-cli (HASH_SIG_CLI_BINARY)", () => {
  test("its folder is used as it is, and its key and manifest are rebuilt byte for byte", async () => {
    const dir = tempDir({ "genesis/validator-config.yaml": config(1, 18) });
    const keysDir = join(dir, "genesis/hash-sig-keys");
    await execa(binary, [
      "generate",
      "--num-validators",
      "1",
      "--log-num-active-epochs",
      "18",
      "--output-dir",
      keysDir,
    ]);
    const before = snapshot(keysDir);
    expect(await keys(["generate", dir])).toMatchObject({ made: 0, scheme: "poseidon", activeEpoch: 18 });
    expect(snapshot(keysDir)).toEqual(before);
    const manifest = join(keysDir, MANIFEST_FILE);
    const text = readFileSync(manifest, "utf8");
    expect(renderManifest(SCHEMES.poseidon.label, 18, (await readManifest(manifest)).keys)).toBe(text);
    // With these names, verify reads the JSON files as well.
    writeFileSync(manifest, text.replaceAll(".ssz", ".json"));
    expect(await keys(["verify", dir])).toMatchObject({ ok: true, scheme: "poseidon" });
    await expectRebuilt(keysDir, 0, 18);
  });

  test.skipIf(lacks("dockerd"))(
    "it makes a set as a binary, and adds to it from an image under its real name",
    async () => {
      const dir = tempDir({ "genesis/validator-config.yaml": config(1, 10) });
      const keysDir = join(dir, "genesis/hash-sig-keys");
      expect(await keys(["generate", dir, "--no-key-cache"], { HASH_SIG_CLI_BINARY: binary })).toMatchObject({
        made: 2,
        activeEpoch: 17,
      });
      const { [MANIFEST_FILE]: _, ...first } = snapshot(keysDir);

      const DOCKER_HOST = inject("dockerHost");
      const image = { programs: { "/usr/local/bin/hashsig": binary }, changes: ['ENTRYPOINT ["hashsig"]'] };
      await importImage(DOCKER_HOST, "blockblaz/hash-sig-cli:latest", image);
      writeFileSync(join(dir, "genesis/validator-config.yaml"), config(2, 10));
      expect(await keys(["generate", dir, "--pull", "never", "--no-key-cache"], { DOCKER_HOST })).toMatchObject({
        made: 2,
        scheme: "poseidon",
      });
      expect(snapshot(keysDir)).toMatchObject(first);
      expect(statSync(secretFile(keysDir, 1)).mode & 0o777).toBe(0o600);
      expect(await keys(["verify", dir])).toMatchObject({ ok: true, keyCount: 4 });
      await expectRebuilt(keysDir, 1, 10);
    },
  );
});

import { chmodSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { execa } from "execa";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { PACKAGE_ROOT } from "../../base/package-paths.ts";
import { configText, snapshot, TIME } from "../genesis/fixtures.ts";
import { GENESIS_IMAGE } from "../genesis/real-image.ts";
import { generateGenesis } from "../support/cli.ts";
import { startEngine } from "../support/engine.ts";
import { tempDir, writeFiles } from "../support/folders.ts";
import { importImage } from "../support/images.ts";
import { lacks } from "../support/programs.ts";

const KEY_IMAGE = "blockblaz/hash-sig-cli:latest";
// Nothing listens on this port, so a pull fails at once.
const ABSENT_IMAGE = "127.0.0.1:9/absent";
const USER = 12345;

describe.skipIf(lacks("dockerd"))("genesis through the images", () => {
  // An engine of its own, or other tests would find the stand-ins under the real names.
  let engine: Awaited<ReturnType<typeof startEngine>>;

  beforeAll(async () => {
    engine = await startEngine();
    const { outputFiles } = await build({
      entryPoints: [join(PACKAGE_ROOT, "test/genesis/stand-in-tools.ts")],
      banner: { js: 'const require = (await import("node:module")).createRequire(import.meta.url);' },
      bundle: true,
      platform: "node",
      format: "esm",
      write: false,
    });
    const base = await importImage(engine.host, "stand-in-tools", {
      programs: { "/usr/local/bin/node": process.execPath },
      files: { "/tools.mjs": outputFiles[0].text },
    });
    const container = await engine.docker("create", base, "sh");
    for (const [image, tool] of [
      [KEY_IMAGE, "hash-sig-cli"],
      [GENESIS_IMAGE, "eth-beacon-genesis"],
    ]) {
      await engine.docker("commit", "--change", `ENTRYPOINT ["node", "/tools.mjs", "${tool}"]`, container, image);
    }
    await engine.docker("rm", container);
  });
  afterEach(async () => expect(await engine.docker("ps", "-aq")).toBe(""));
  afterAll(() => engine?.remove());

  const configOf = (nodes, config) => ({ "validator-config.yaml": configText(Array(nodes).fill({}), config) });
  const folder = (nodes, config) => {
    const dir = join(tempDir(), "not named genesis");
    writeFiles(dir, configOf(nodes, config));
    return dir;
  };
  const generate = (dir, flags, { env, ...options } = {}) =>
    generateGenesis([dir, "--genesis-time", `${TIME}`, "--no-key-cache", ...flags], {
      env: { DOCKER_HOST: engine.host, ...env },
      ...options,
    });
  const succeeds = async (...args) => {
    const { exitCode, all } = await generate(...args);
    expect(exitCode, all).toBe(0);
    return all;
  };

  test("auto takes both images, and the built-in generator writes the same files", async () => {
    const dir = folder(3);
    const output = await succeeds(dir, []);
    expect(output).toContain(`with ${KEY_IMAGE}`);
    expect(output).toContain(`made by ${GENESIS_IMAGE}`);
    const byImages = snapshot(dir);
    expect(await succeeds(dir, ["--generator", "builtin"])).toContain("made by the built-in generator");
    expect(snapshot(dir)).toEqual(byImages);
  });

  test("every file belongs to the user, who need not be root", async () => {
    const dir = folder(2);
    chmodSync(engine.dir, 0o711);
    await execa("chown", ["-R", `${USER}:${USER}`, join(dir, ".."), join(engine.dir, "docker.sock")]);
    await succeeds(dir, ["--generator", "docker"], { uid: USER, gid: USER, cwd: dir, env: { HOME: dir } });
    const files = readdirSync(dir, { recursive: true });
    expect(files).toEqual(expect.arrayContaining(["genesis.ssz", "hash-sig-keys/validator_1_attester_key_sk.ssz"]));
    expect(files.filter((file) => statSync(join(dir, file)).uid !== USER)).toEqual([]);
  });

  test("a fifth validator is the only one that the key image makes", async () => {
    const dir = folder(4);
    await succeeds(dir, ["--generator", "docker"]);
    const { "validator-keys-manifest.yaml": _, ...oldKeys } = snapshot(join(dir, "hash-sig-keys"));
    writeFiles(dir, configOf(5));
    const since = Date.now() / 1000;
    await succeeds(dir, ["--generator", "docker"]);
    const keys = snapshot(join(dir, "hash-sig-keys"));
    expect(keys).toMatchObject(oldKeys);
    expect(Object.keys(keys).filter((name) => name.startsWith("validator_"))).toHaveLength(20);
    const newKey = Buffer.from(keys["validator_4_attester_key_pk.ssz"], "latin1").toString("hex");
    expect(snapshot(dir)["config.yaml"]).toContain(newKey);
    const period = ["--since", `${since}`, "--until", `${Date.now() / 1000}`];
    const starts = await engine.docker(
      "events",
      ...period,
      "--filter",
      "event=start",
      "--format",
      "{{.Actor.Attributes.image}}",
    );
    expect(starts.split("\n")).toEqual([KEY_IMAGE, GENESIS_IMAGE]);
  });

  const SMALL_KEYS = { profile: "devnet5-leanvm-b", activeEpoch: 4 };

  test.each([
    ["the images are not available", { HASH_SIG_CLI_IMAGE: ABSENT_IMAGE, PK_DOCKER_IMAGE: ABSENT_IMAGE }, ABSENT_IMAGE],
    ["no engine answers", { DOCKER_HOST: "unix:///nonexistent/docker.sock" }, "engine"],
  ])("when %s, auto falls back and says so, and docker fails", async (_, env, cause) => {
    const dir = folder(1, SMALL_KEYS);
    const refused = await generate(dir, ["--generator", "docker"], { env });
    expect(refused.exitCode).toBe(1);
    expect(refused.stderr).toMatch(new RegExp(`${cause}.*--generator builtin`, "s"));
    expect(readdirSync(dir)).toEqual(["validator-config.yaml"]);

    const output = await succeeds(dir, [], { env });
    expect(output).toMatch(new RegExp(`built-in generator for the keys: .*${cause}`));
    expect(output).toMatch(new RegExp(`built-in generator for the genesis files: .*${cause}`));
  });

  test("an image that fails is shown with its output, and the old genesis stays", async () => {
    const dir = folder(1, SMALL_KEYS);
    await succeeds(dir, ["--generator", "builtin"]);
    const before = snapshot(dir);
    const { exitCode, stderr } = await generate(dir, ["--genesis-time", "5"], { env: { PK_DOCKER_IMAGE: KEY_IMAGE } });
    expect(exitCode).toBe(1);
    expect(stderr).toMatch(/hash-sig-cli:latest leanchain .* ended with 1.*Unknown option '--config'/s);
    expect(snapshot(dir)).toEqual(before);
  });
});

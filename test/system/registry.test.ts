import { join } from "node:path";
import { execa } from "execa";
import { describe, expect, inject, onTestFinished, test } from "vitest";
import { testNetwork } from "../support/devnet.ts";
import { dockerAt } from "../support/engine.ts";
import { tempDir, writeFiles } from "../support/folders.ts";
import { IDLE_PLUGIN, importIdleImage } from "../support/idle-image.ts";
import { testPorts } from "../support/ports.ts";
import { lacks } from "../support/programs.ts";
import { until } from "../support/until.ts";

const host = inject("dockerHost");
const docker = dockerAt(host);
const PASSWORD = "pass:word";

/** A registry on loopback that needs a login, and a Docker config that has it. */
async function privateRegistry() {
  const dir = tempDir();
  const address = `127.0.0.1:${(await testPorts(1))[0]}`;
  const config = {
    version: "0.1",
    storage: { filesystem: { rootdirectory: join(dir, "store") } },
    http: { addr: address },
    auth: { htpasswd: { realm: "test", path: join(dir, "users") } },
  };
  writeFiles(dir, {
    "config.yml": JSON.stringify(config),
    users: (await execa("htpasswd", ["-Bbn", "team", PASSWORD])).stdout,
  });
  const server = execa("docker-registry", ["serve", join(dir, "config.yml")], { reject: false });
  const stop = async () => void (server.kill() && (await server));
  onTestFinished(stop);
  const env = { DOCKER_HOST: host, DOCKER_CONFIG: join(dir, "docker") };
  const login = () =>
    execa("docker", ["login", "-u", "team", "--password-stdin", address], { env, input: PASSWORD, reject: false });
  await until("the registry takes the login", async () => (await login()).exitCode === 0);
  const image = `${address}/team/idle:floating`;
  /** Moves the tag in the registry, and leaves the engine's own copy as it was. */
  const publish = async (line) => {
    const before = await docker("images", "-q", image);
    if (before) await docker("tag", image, `${image}-kept`);
    await importIdleImage(host, image, `echo ${line}`);
    const { stdout } = await execa("docker", ["push", image], { env });
    await docker("rmi", image);
    if (before) await docker("tag", `${image}-kept`, image);
    return /digest: (\S+)/.exec(stdout)[1];
  };
  return { dir, address, image, env, publish, stop };
}

describe.skipIf(lacks("dockerd", "docker-registry", "htpasswd"))("a registry that needs a login", () => {
  test("is pulled from with the user's credentials, by each pull policy", async () => {
    const registry = await privateRegistry();
    const { image, env } = registry;
    const net = await testNetwork({ clients: { idle: 2 }, files: IDLE_PLUGIN, overrides: { idle: { image } }, env });
    const start = (flags, more = {}) =>
      net.spin(["--node", "all", "--generateGenesis", "--detach", "--prefix", net.prefix, ...flags], { env: more });
    const digestAfter = async (...flags) => {
      expect(await start(flags)).toMatchObject({ exitCode: 0 });
      return net.record().services[0].imageDigest;
    };
    const first = await registry.publish("first");

    const anonymous = await start(["--image", "idle_1=127.0.0.1:9/absent:1"], { DOCKER_CONFIG: net.root });
    expect(anonymous.stderr).toMatch(
      new RegExp(
        `idle_0 cannot start.*docker login ${registry.address}.*\nidle_1 cannot start.*absent.*\nNothing was started`,
      ),
    );
    expect((await start(["--pull", "never"])).stderr).toContain("--pull never forbids a pull");

    const pulled = await start([]);
    expect([pulled.stdout.match(/^Pulling \S+…$/gm).length, net.record().services[0].imageDigest]).toEqual([1, first]);
    const second = await registry.publish("second");
    expect([await digestAfter("--pull", "missing"), await digestAfter()]).toEqual([first, second]);

    await registry.stop();
    expect(await start([])).toMatchObject({
      exitCode: 0,
      stderr: expect.stringContaining(`Using the local copy of ${image}`),
    });
    expect((await start(["--pull", "always"])).exitCode).toBe(1);
    expect(await net.containers()).toHaveLength(2);
  });

  test("takes a credential helper's login, and leaves a local build of the same name alone", async () => {
    const { dir, address, image, publish } = await privateRegistry();
    const digest = await publish("official");
    const helper = `#!/bin/sh\n[ "$1 $(cat)" = "get ${address}" ] && echo '${JSON.stringify({ Username: "team", Secret: PASSWORD })}'\n`;
    writeFiles(dir, {
      "bin/docker-credential-vault": helper,
      "helped/config.json": JSON.stringify({ credHelpers: { [address]: "vault" } }),
    });
    await execa("chmod", ["+x", join(dir, "bin/docker-credential-vault")]);
    const env = { DOCKER_HOST: host, DOCKER_CONFIG: join(dir, "helped"), PATH: `${dir}/bin:${process.env.PATH}` };
    const net = await testNetwork({ clients: { idle: 1 }, files: IDLE_PLUGIN, overrides: { idle: { image } }, env });

    await importIdleImage(host, image, "echo mine");
    expect((await net.start()).stdout).toContain(`Using the local build of ${image}`);
    await until("the own build has spoken", async () => (await net.spin(["logs"])).stdout.includes("mine"));
    await net.start("--pull", "always");
    expect(net.record().services[0].imageDigest).toBe(digest);
  });
});

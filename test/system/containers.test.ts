import { existsSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { beforeAll, describe, expect, inject, onTestFinished, test } from "vitest";
import { networkSource } from "../../devnet/lifecycle/observe.ts";
import { testNetwork } from "../support/devnet.ts";
import { dockerAt } from "../support/engine.ts";
import { IDLE_PLUGIN, importIdleImage } from "../support/idle-image.ts";
import { importImage } from "../support/images.ts";
import { lacks } from "../support/programs.ts";
import { until } from "../support/until.ts";
import { asNobody } from "../support/users.ts";

const host = inject("dockerHost");
const docker = dockerAt(host);
const idleNetwork = (count, options = {}) =>
  testNetwork({ clients: { idle: count }, files: IDLE_PLUGIN, env: { DOCKER_HOST: host }, ...options });
const inspect = async (net, name) => JSON.parse(await docker("inspect", `${net.prefix}-${name}`))[0];
const lifecycles = async (net) => (await networkSource(net.layout)()).nodes.map((node) => node.lifecycle);

describe.skipIf(lacks("dockerd", "sudo"))("containers", () => {
  beforeAll(() => importIdleImage(host, "idle:test", "mkdir -p /data/db/deep; touch /data/db/deep/file"));

  test("carry their labels, limits, restart policy and core dump settings", async () => {
    const net = await idleNetwork(2, { rows: { idle_0: { memory: "64m", cpus: 0.5, env: { NOTE: "a $b" } } } });
    const { stdout } = await net.start("--coreDumps", "idle_1");
    expect(stdout).toContain("Using the local build of idle:test");
    const [limited, dumping] = [await inspect(net, "idle_0"), await inspect(net, "idle_1")];
    expect(limited.Config.Labels).toMatchObject({
      "spin-node.node": "idle_0",
      "spin-node.genesis-root": net.record().chain.genesisRoot,
    });
    expect(limited.Config.Env).toContain("NOTE=a $b");
    expect(limited.HostConfig).toMatchObject({
      Memory: 64 * 2 ** 20,
      NanoCpus: 5e8,
      NetworkMode: "host",
      RestartPolicy: { Name: "unless-stopped" },
      LogConfig: { Config: { "max-size": "50m" } },
    });
    expect([dumping.HostConfig.Init, dumping.Config.WorkingDir, limited.HostConfig.Init]).toEqual([
      true,
      "/data",
      undefined,
    ]);
    expect(await docker("exec", dumping.Id, "sh", "-c", "ulimit -c")).toBe("unlimited");
    expect(net.record().services[0].imageDigest).toBe(limited.Image);
  });

  test("pause, die and come back as binaries do", async () => {
    const net = await idleNetwork(3);
    await net.start();
    await net.ok(["pause", "--node", "idle_0,idle_1"]);
    await net.ok(["kill", "--node", "idle_1,idle_2"]);
    expect(await lifecycles(net)).toEqual(["paused", "killed", "killed"]);
    await net.ok(["restart", "--node", "idle_2"]);
    expect(await lifecycles(net)).toEqual(["paused", "killed", "running"]);
    await net.ok(["--stop"]);
    expect([await net.containers(), net.processes()]).toEqual([[], []]);
    expect((await net.ok(["logs", "--node", "idle_2"])).stdout).toBe("idle_2 | started\nidle_2 | started");
  });

  test("one that crashes or cannot be made fails a detached start, with its output", async () => {
    await importIdleImage(host, "idle:crashing", 'echo "bad flag" >&2; exit 9');
    await importImage(host, "idle:hollow", { changes: ['ENTRYPOINT ["/missing"]'] });
    const net = await idleNetwork(2);
    const start = (image) =>
      net.spin(["--node", "all", "--detach", "--prefix", net.prefix, "--image", `idle_1=${image}`]);
    expect(await start("idle:crashing")).toMatchObject({
      exitCode: 1,
      stderr: expect.stringMatching(/idle_1 ended: exit code 9\.[\s\S]*│ bad flag/),
    });
    expect(await start("idle:hollow")).toMatchObject({
      exitCode: 1,
      stderr: expect.stringMatching(/idle_1 could not be started: .*\/missing/),
    });
    expect([await net.containers(), net.processes()]).toEqual([[], []]);
  });

  test("a foreign container with a node's name is refused, and never touched", async () => {
    const net = await idleNetwork(2);
    const id = await docker("create", "--name", `${net.prefix}-idle_1`, "idle:test");
    onTestFinished(() => void docker("rm", id));
    const { exitCode, stderr } = await net.spin(["--node", "all", "--prefix", net.prefix]);
    expect([exitCode, stderr]).toEqual([
      1,
      expect.stringMatching(/idle_1 exists, and spin-node did not start it[\s\S]*--prefix/),
    ]);
    await net.ok(["--stop"]);
    expect((await inspect(net, "idle_1")).Id).toBe(id);
  });

  test("--stop removes one that was started by hand under a node's name, if it uses this network's folder", async () => {
    const net = await idleNetwork(3);
    const run = (name, folder) =>
      docker("run", "-d", "--name", `${net.prefix}-${name}`, "-v", `${folder}:/config`, "idle:test", "--api-port", "0");
    const ids = [
      await run("idle_0", net.layout.genesisDir),
      await run("idle_1", `${net.dir}-other`),
      await run("debugger", net.layout.genesisDir),
    ];
    onTestFinished(() => docker("rm", "-f", ...ids).then(() => {}));
    const remaining = async () =>
      (await docker("ps", "-a", "--filter", `name=${net.prefix}`, "--format", "{{.Names}}")).split("\n").sort();
    const stop = (...flags) => net.ok(["--stop", "--prefix", net.prefix, ...flags]);
    expect((await stop("--node", "idle_2")).stdout).toContain("Nothing named idle_2");
    expect((await stop("--dry-run")).stdout).toBe("Would stop idle_0.");
    expect(await remaining()).toHaveLength(3);
    expect(await stop("--node", "all")).toMatchObject({
      stdout: "Stopped idle_0.",
      stderr: expect.stringContaining(`${net.prefix}-idle_1 was left alone`),
    });
    expect(await remaining()).toEqual([`${net.prefix}-debugger`, `${net.prefix}-idle_1`]);
  });

  test("go when their command is killed; with the supervisor and the record gone too, --stop finds them by label", async () => {
    const net = await idleNetwork(2);
    const run = net.foreground(["--node", "all", "--prefix", net.prefix]);
    await run.shows(/Ctrl-C stops/);
    run.child.kill("SIGKILL");
    await until("no process is left", () => net.processes().length === 0);
    expect(await net.containers()).toEqual([]);

    await net.start();
    process.kill(net.record().services[0].supervisor.pid, "SIGKILL");
    rmSync(net.layout.stateDir, { recursive: true });
    expect((await net.ok(["--stop", "--node", "idle_1", "--dry-run"])).stdout).toBe("Would stop idle_1.");
    expect(await net.containers()).toHaveLength(2);
    await net.ok(["--stop", "--node", "idle_1"]);
    expect(await net.containers()).toEqual([`${net.prefix}-idle_0`]);
    await net.ok(["--stop"]);
    expect(await net.containers()).toEqual([]);
  });

  test("whose supervisor is gone, as after a reboot, lose no line of their logs and repeat none", async () => {
    await importIdleImage(host, "idle:counting", "(n=0; while :; do n=$((n+1)); echo $n >&2; sleep 0.3; done) &");
    const net = await idleNetwork(1, { overrides: { idle: { image: "idle:counting" } } });
    const countIn = (text) => {
      const numbers = text.match(/\b\d+$/gm)?.map(Number) ?? [];
      expect(numbers).toEqual(numbers.map((_, place) => place + 1));
      return numbers.length;
    };
    const logged = async () => countIn((await net.ok(["logs"])).stdout);
    const written = async () =>
      countIn((await execa("docker", ["--host", host, "logs", `${net.prefix}-idle_0`])).stderr);
    await net.start();
    await until("the log has begun", logged);
    process.kill(net.record().services[0].supervisor.pid, "SIGKILL");
    const last = await written();
    await until("more is written", async () => (await written()) > last + 1);
    expect(await logged()).toBeGreaterThan(last + 1);

    const following = net.foreground(["logs", "--follow"]);
    await following.shows(/\| 1$/m);
    await following.shows(new RegExp(`\\| ${(await written()) + 2}$`, "m"));
    following.child.kill();
    const followed = countIn((await following.child).stdout);
    await until("more is written", async () => (await written()) > followed + 6);
    await net.ok(["--stop"]);
    expect(await logged()).toBeGreaterThan(followed + 6);
  });

  test("the engine is found through the docker CLI's current context", async () => {
    const net = await idleNetwork(1);
    const env = { DOCKER_HOST: undefined, DOCKER_CONFIG: join(net.root, "docker") };
    await execa("docker", ["context", "create", "private", "--docker", `host=${host}`], { env });
    await execa("docker", ["context", "use", "private"], { env });
    await net.ok(["--node", "all", "--detach", "--prefix", net.prefix], { env });
    // The record names the engine from here on.
    await net.ok(["--stop"], { env: { DOCKER_HOST: "unix:///nonexistent" } });
    expect([net.record().engine.host, await net.containers()]).toEqual([host, []]);
  });

  test("--dockerWithSudo reaches a socket that only root may use, and clears root's files", async () => {
    await importImage(host, "busybox:at-hand");
    const net = await idleNetwork(1);
    const spin = asNobody(net, { sudoers: "nobody ALL=(root) NOPASSWD: /usr/bin/docker, /usr/local/bin/docker\n" });
    const start = ["--node", "all", "--generateGenesis", "--detach", "--prefix", net.prefix];
    expect(await spin(start)).toMatchObject({ exitCode: 1, stderr: expect.stringContaining("Pass --dockerWithSudo") });

    expect(await spin([...start, "--dockerWithSudo"])).toMatchObject({ exitCode: 0, stderr: "" });
    await until("its log is kept", async () => (await spin(["logs"])).stdout === "idle_0 | started");
    const database = join(net.layout.dataDir, "idle_0/db/deep");
    expect(statSync(database).uid).toBe(0);
    expect(await spin(["--stop", "--cleanData"])).toMatchObject({ exitCode: 0, stdout: "Stopped idle_0." });
    expect([existsSync(database), await net.containers()]).toEqual([false, []]);
  });
});

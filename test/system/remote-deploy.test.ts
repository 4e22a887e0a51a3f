import { chmodSync, existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { shellLine } from "../../base/wording.ts";
import { writeFiles } from "../support/folders.ts";
import { CONTROLLER_ADDRESS, HOST_PROGRAMS, startHosts } from "../support/hosts.ts";
import {
  AWKWARD_WORDS,
  containersOn,
  ECHO_PLUGIN,
  importEchoImage,
  remoteConfig,
  remoteNetwork,
  startsOn,
} from "../support/hosts-network.ts";
import { lacks } from "../support/programs.ts";
import { until } from "../support/until.ts";

describe.skipIf(lacks(...HOST_PROGRAMS, "docker-registry", "script"))("deploying a plugin client", () => {
  let lab: Awaited<ReturnType<typeof startHosts>>;
  const network = (options = {}, { hosts = lab.hosts, ...settings } = {}) =>
    remoteNetwork(
      lab,
      remoteConfig(
        hosts.map((host) => host.address),
        { client: "echo", ...options },
      ),
      { files: ECHO_PLUGIN, ...settings },
    );
  const onFirstHost = (options = {}, settings = {}) => network(options, { hosts: [lab.hosts[0]], ...settings });
  const running = async () => Object.keys(await containersOn(lab.hosts)).sort();

  beforeAll(async () => {
    lab = await startHosts(2);
    await Promise.all(lab.hosts.map((host) => importEchoImage(host)));
  });
  afterEach(() =>
    Promise.all(lab.hosts.map((host) => host.sh("docker ps -aq | xargs -r docker rm -f; rm -rf /opt/lean-*"))),
  );
  afterAll(() => lab?.remove());

  test("a deploy with a key life gets a warning, and --offset auto allows for the hosts", async () => {
    const { stdout, stderr } = await onFirstHost({ count: 1 }).deploy("--key-life", "5m", "--offset", "auto");
    expect(stderr).toMatch(/runs on servers.*short life/);
    expect(stdout).toContain("Chose an offset of 23 s");
  });

  test("through the user's SSH config and sudo, awkward text reaches the node unchanged", async () => {
    const config = `Host box\n  HostName ${lab.hosts[0].address}\n  User ops\n  IdentityFile "${lab.sshKey.replace("%", "%%")}"\n`;
    writeFiles(lab.controller.dir, { "home/.ssh/config": config });
    const rows = { echo_0: { ssh: { host: "box" }, args: AWKWARD_WORDS, env: { NOTE: AWKWARD_WORDS.join() } } };
    const net = onFirstHost(
      { count: 2, rows },
      { env: { ANSIBLE_STRATEGY: "none", ANSIBLE_REMOTE_USER: "guest", LC_ALL: "C" } },
    );
    expect((await net.ok(["--node", "all"])).stdout).toContain("box: started echo_0 and echo_1");
    const { all } = await net.ok(["logs", "--node", "echo_0"]);
    expect([...all.matchAll(/arg <(.*)>/g)].map(([, word]) => word)).toEqual(["8081", "echo_0", ...AWKWARD_WORDS]);
    expect(all).toContain(`env <${AWKWARD_WORDS.join()}>`);

    const following = net.spin(["logs", "--follow", "--node", "echo_1"]);
    let followed = "";
    following.all.on("data", (chunk) => {
      followed += chunk;
    });
    await until("the log is followed", () => followed.includes("arg <echo_1>"));
    await net.ok(["restart", "--node", "echo_1"]);
    await until("the new container is followed too", () => followed.split("arg <echo_1>").length === 3);
    await net.ok(["--stop"]);
    expect((await following).exitCode).toBe(0);
    await until(
      "nothing of ours is left on the host",
      async () => !(await lab.hosts[0].sh("ps -eo comm")).includes("python3"),
    );
  });

  test("behind a slow login, resume waits for the host's word on a paused node", async () => {
    const net = onFirstHost();
    await net.deploy();
    await net.ok(["pause", "--node", "echo_0"]);
    // Only the first connection is slow: the one on which states are streamed.
    const slow = '#!/bin/sh\n[ "$1" != -G ] && mkdir "$0.used" 2>/dev/null && sleep 6\nexec /usr/bin/ssh "$@"\n';
    writeFiles(net.dir, { "bin/ssh": slow });
    chmodSync(join(net.dir, "bin/ssh"), 0o755);
    const env = { PATH: `${net.dir}/bin:${process.env.PATH}` };
    expect((await net.ok(["resume"], { env })).stdout).toContain("Resuming echo_0.");
    expect((await startsOn(lab.hosts)).echo_0).toContain("running");
  });

  test("a changed host key, a refused login and a user without sudo are each explained", async () => {
    const knownHosts = join(lab.controller.dir, "home/.ssh/known_hosts");
    writeFiles(lab.controller.dir, {
      "home/.ssh/known_hosts": `${lab.hosts[0].address} ${readFileSync(`${lab.sshKey}.pub`)}`,
    });
    onTestFinished(() => rmSync(knownHosts));
    const net = network({ rows: { echo_1: { ssh: { user: "guest" } } } });
    const { exitCode, stderr } = await net.tryDeploy();
    expect(exitCode).toBe(1);
    expect(stderr).toMatch(/10\.77\.0\.11 \(echo_0\): Host key verification failed\..*ssh-keygen -R/);
    expect(stderr).toMatch(/10\.77\.0\.12 \(echo_1\): sudo: .*needs sudo without a password/);
    expect((await net.spin(["--node", "echo_1"])).stderr).toMatch(/Permission denied.*--sshKey/);
    expect(await running()).toEqual([]);
  });

  test("each image is pulled once per host before the genesis, missing ones stop the run, and a host's own is kept", async () => {
    const image = `${CONTROLLER_ADDRESS}:5000/echo`;
    const settings = `version: 0.1\nstorage: { filesystem: { rootdirectory: ${lab.dir}/registry } }\nhttp: { addr: "${CONTROLLER_ADDRESS}:5000" }\n`;
    writeFiles(lab.dir, { "registry.yml": settings });
    lab.controller.serve(["docker-registry", "serve", join(lab.dir, "registry.yml")]);
    await importEchoImage(lab.hosts[0], `${image}:v2`);
    await until("the registry takes the image", () => lab.hosts[0].docker("push", `${image}:v2`).catch(() => false));
    await lab.hosts[0].docker("rmi", `${image}:v2`);
    const files = {
      "client-cmds/echo-cmd.mjs": ECHO_PLUGIN["client-cmds/echo-cmd.mjs"].replace("echo:test", `${image}:v1`),
    };
    const net = network({ count: 4 }, { files });

    const since = String(Date.now() / 1000);
    await net.deploy("--tag", "v2", "--offset", "0");
    for (const host of lab.hosts) {
      const pulls = await host.docker(
        "events",
        "--since",
        since,
        "--until",
        "0s",
        "--filter",
        "event=pull",
        "--format",
        "{{.Time}}",
      );
      expect(pulls).toMatch(/^\d+$/);
      expect(Number(pulls)).toBeLessThan(net.record().chain.genesisTime);
    }
    expect(net.record().services[0].imageDigest).toMatch(/^sha256:/);

    const before = [await startsOn(lab.hosts), net.read("genesis/config.yaml")];
    const { exitCode, stderr } = await net.tryDeploy(
      "--generateGenesis",
      "--tag",
      "v2",
      "--image",
      `echo_0=${image}:a`,
      "--image",
      `echo_1=${image}:b`,
    );
    expect(exitCode).toBe(1);
    expect(stderr).toContain(`echo_0 on 10.77.0.11 cannot start: the image ${image}:a is not available`);
    expect(stderr).toContain(`echo_1 on 10.77.0.12 cannot start: the image ${image}:b is not available`);
    expect([await startsOn(lab.hosts), net.read("genesis/config.yaml")]).toEqual(before);

    expect((await net.deploy("--tag", "v2")).all).not.toContain("local build");
    await importEchoImage(lab.hosts[1], `${image}:v2`, ["ENV BUILD=own"]);
    expect((await net.deploy("--tag", "v2")).all).toContain(`Using the local build of ${image}:v2`);
    expect((await containersOn(lab.hosts)).echo_1.Config.Env).toContain("BUILD=own");
  });

  test("after a failure half way, the same command finishes the job", async () => {
    const net = network();
    writeFiles(lab.hosts[1].opt("lean-quickstart"), { "genesis/config.yaml/in-the-way": "" });
    const failed = await net.tryDeploy();
    expect(failed.exitCode).toBe(1);
    expect(failed.stderr).toMatch(/10\.77\.0\.12 \(echo_1\): .*Is a directory[\s\S]*the same command finishes the job/);
    const { echo_0: first } = await startsOn(lab.hosts);
    rmSync(lab.hosts[1].opt("lean-quickstart/genesis/config.yaml"), { recursive: true });
    await net.deploy();
    expect(await startsOn(lab.hosts)).toEqual({ echo_0: first, echo_1: expect.stringContaining("running") });
  });

  test("a node that crashes is reported with its last lines, and the others run on", async () => {
    const { exitCode, stderr } = await onFirstHost({ count: 2, rows: { echo_1: { env: { CRASH: "1" } } } }).tryDeploy();
    expect(exitCode).toBe(1);
    expect(stderr).toMatch(/echo_1 ended: exit code 3\. Its last lines:[\s\S]*arg <echo_1>/);
    expect((await startsOn(lab.hosts)).echo_0).toContain("running");
  });

  test("a full disk is emptied before anything is copied, and --stop works on one", async () => {
    const [host] = lab.hosts;
    await host.sh("mkdir -p /opt/small; mount -t tmpfs -o size=40m tmpfs /opt/small");
    const fill = () => host.sh("cat /dev/zero > /opt/small/net/data/echo_0/database || true");
    const net = onFirstHost();
    await net.deploy("--remote-dir", "/opt/small/net");
    await fill();
    expect((await net.tryDeploy()).stderr).toContain("10.77.0.11: its disk is full. Add --cleanData");
    expect((await net.deploy("--remote-dir", "/opt/small/net", "--generateGenesis")).stderr).toContain(
      "the data of echo_0 goes first",
    );
    await fill();
    await net.ok(["--stop", "--cleanData"]);
    expect(await host.sh("ls /opt/small/net/data")).toBe("");
  });

  test("a new chain clears out earlier deploys' nodes and keys; another controller stops by label, exactly", async () => {
    const names = { echo_0: { name: "echo_1" }, echo_1: { name: "echo_10" } };
    const net = onFirstHost({ count: 3, rows: names });
    await net.deploy();
    net.config.validators.pop();
    net.save();
    expect((await net.deploy("--generateGenesis")).stdout).toContain("removed echo_2");
    const files = readdirSync(lab.hosts[0].opt("lean-quickstart"), { recursive: true });
    expect(files.filter((file) => /echo_2|validator_2_/.test(file))).toEqual([]);

    await lab.hosts[0].docker("run", "-d", "--name", "echo_7", "--network", "none", "echo:test", "80");
    const other = onFirstHost();
    expect((await other.stop("--dry-run")).stdout).toBe("Would stop echo_1 and echo_10.");
    await other.stop("--node", "echo_1");
    expect(await running()).toEqual(["echo_10", "echo_7"]);
    expect((await other.stop()).stdout).toBe("Stopped echo_10.");
    expect(await running()).toEqual(["echo_7"]);
  });

  test("another network's folder, names and ports are refused; with --prefix and --subnets it runs beside it", async () => {
    const first = onFirstHost();
    await first.deploy("--network", "first");
    const before = await startsOn(lab.hosts);
    const second = onFirstHost();
    expect((await second.tryDeploy()).stderr).toContain('/opt/lean-quickstart belongs to the network "first"');
    expect((await second.stop()).stderr).toContain('runs the network "first", which is left alone');
    expect((await second.tryDeploy("--remote-dir", "/opt/lean-2")).stderr).toContain("the name echo_0 is taken");
    expect((await second.tryDeploy("--remote-dir", "/etc/ssh")).stderr).toContain(
      "holds files that no deploy put there",
    );
    expect((await second.tryDeploy("--prefix", "b")).stderr).toContain("port 8081/tcp (metrics of echo_0) is in use");

    second.config.validators[0].metricsPort = 8181;
    second.save();
    await second.deploy("--prefix", "b", "--subnets", "2");
    expect(await running()).toEqual(["b-echo_0", "b-echo_1", "echo_0"]);
    await second.ok(["--stop"]);
    expect(await startsOn(lab.hosts)).toEqual(before);
  });

  test("an image of another user reads its own keys and writes its data", async () => {
    await onFirstHost({ count: 2, rows: { echo_1: { user: "4711" } } }).deploy();
    const asNode = (script) => lab.hosts[0].docker("exec", "echo_1", "sh", "-ec", script);
    await asNode(
      "touch /data/x; cat /config/echo_1.key /config/hash-sig-keys/validator_1_* /config/config.yaml >/dev/null",
    );
    await expect(asNode("cat /config/echo_0.key")).rejects.toThrow("Permission denied");
  });

  test("in a terminal, wiping running nodes is asked about, unless with --yes", async () => {
    const net = onFirstHost();
    await net.deploy();
    const inTerminal = async (args, answer) => {
      const child = net.run(["script", "-qec", shellLine([...net.command, ...net.login, ...args]), "/dev/null"], {
        stdin: "pipe",
      });
      child.stdout.on("data", (chunk) => String(chunk).includes("[y/N]") && child.stdin.write(`${answer}\n`));
      return child;
    };
    const before = await startsOn(lab.hosts);
    for (const args of [
      ["--node", "all", "--generateGenesis"],
      ["--stop", "--cleanData"],
    ]) {
      const { exitCode, stdout } = await inTerminal(args, "n");
      expect([exitCode, stdout]).toEqual([1, expect.stringContaining("This stops 1 running node (echo_0)")]);
    }
    expect(await startsOn(lab.hosts)).toEqual(before);
    expect((await inTerminal(["--node", "all", "--cleanData"], "y")).exitCode).toBe(0);
    expect(await startsOn(lab.hosts)).not.toEqual(before);
    expect((await inTerminal(["--stop", "--cleanData", "--yes"], "n")).exitCode).toBe(0);
    expect(existsSync(lab.hosts[0].opt("lean-quickstart/data/echo_0"))).toBe(false);
  });

  test("a binary is refused before anything changes where there is no systemd", async () => {
    const { exitCode, stderr } = await onFirstHost().tryDeploy("--binary", "echo=/bin/busybox");
    expect([exitCode, stderr]).toEqual([
      1,
      expect.stringContaining("10.77.0.11: echo_0 is a binary, which needs systemd"),
    ]);
    expect(existsSync(lab.hosts[0].opt("lean-quickstart"))).toBe(false);
  });

  test("--stop does the hosts that answer, names the dead one, and forgets it once the config does", async () => {
    const net = network();
    await net.deploy();
    await lab.hosts[1].sh(
      'for pid in $(pidof sshd); do grep -q listener /proc/$pid/cmdline || kill $pid; done; nft "add table inet dead; add chain inet dead in { type filter hook input priority 0; }; add rule inet dead in tcp dport 22 reject with tcp reset"',
    );
    onTestFinished(async () => void (await lab.hosts[1].sh("nft delete table inet dead")));
    const { exitCode, stderr } = await net.spin(["--stop"]);
    expect([exitCode, stderr]).toEqual([
      1,
      expect.stringMatching(/10\.77\.0\.12 \(echo_1\).*\nStopped echo_0 on the other hosts/),
    ]);
    expect(net.record().services.map(({ name }) => name)).toEqual(["echo_1"]);
    net.config.validators.pop();
    net.save();
    expect((await net.ok(["--stop"])).stderr).toContain("so it is forgotten");
    expect(net.record().services).toEqual([]);
  });
});

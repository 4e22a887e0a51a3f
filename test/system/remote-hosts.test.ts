import { readdirSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { describe, expect, onTestFinished, test } from "vitest";
import { templateFile } from "../../base/package-paths.ts";
import { tempDir, writeFiles } from "../support/folders.ts";
import { HOST_PROGRAMS, startHosts } from "../support/hosts.ts";
import {
  AWKWARD_WORDS,
  ECHO_PLUGIN,
  ECHO_SCRIPT,
  importEchoImage,
  remoteConfig,
  remoteNetwork,
} from "../support/hosts-network.ts";
import { lacks } from "../support/programs.ts";
import { REPORT_SIGINT, withStopSignal } from "../support/stop-signal.ts";
import { until } from "../support/until.ts";

async function oneHost(options) {
  const lab = await startHosts(1, options);
  onTestFinished(lab.remove);
  return { lab, host: lab.hosts[0] };
}

describe.skipIf(lacks(...HOST_PROGRAMS, "ufw"))("--prepare", () => {
  test("installs what is missing, and opens exactly the host's ports, SSH's first", async () => {
    const { lab, host } = await oneHost({ sshPort: 2222 });
    // No package can be fetched here, so nft is hidden and this apt-get brings it back.
    writeFiles(host.dir, {
      "bin/apt-get": `#!/bin/sh\necho "$*" >> /run/apt.log\n[ "$1" = update ] || umount /usr/sbin/nft\n`,
    });
    await host.sh("chmod +x /usr/local/sbin/apt-get; mount --bind /dev/null /usr/sbin/nft");
    const rows = { sim_0: { ssh: { user: "ops", port: 2222 } } };
    const net = remoteNetwork(
      lab,
      remoteConfig([host.address], { count: 2, rows, tooling: { host: host.address, port: 2222 } }),
    );
    const prepare = (...flags) => net.ok(["--prepare", "--private-key", lab.sshKey, ...flags]);
    const rules = async () =>
      [...(await host.sh("ufw show added")).matchAll(/^ufw allow (\S+)/gm)].map(([, rule]) => rule);

    expect((await prepare("--dry-run")).stdout).toMatch(/nftables .*\n.*A real one would change 1 host/);
    expect([await rules(), await host.sh("ufw status; cat /run/apt.log || true")]).toEqual([[], "Status: inactive"]);

    expect((await prepare()).stdout).toContain(`Next: spin-node --private-key '${lab.sshKey}' --node all`);
    expect(await host.sh("cat /run/apt.log")).toMatch(/^update.*\ninstall .* nftables$/);
    expect(await rules()).toEqual([
      "2222/tcp",
      "9001/udp",
      "5051/tcp",
      "8081/tcp",
      "9002/udp",
      "5052/tcp",
      "8082/tcp",
      "5555/tcp",
    ]);
    for (const port of [5051, 5099]) host.serve(["busybox", "httpd", "-f", "-p", String(port), "-h", "/opt"]);
    await until("both listen", async () => (await host.sh("ss -Hltn")).match(/:50(51|99) /g)?.length === 2);
    const connects = async (port) =>
      (await net.run(["busybox", "nc", "-w", "2", host.address, String(port)])).exitCode === 0;
    expect(await Promise.all([2222, 5051, 5099].map(connects))).toEqual([true, true, false]);
    expect(JSON.parse((await prepare("--json")).stdout).hosts).toMatchObject([{ changed: false }]);

    await host.sh("ufw allow 443/tcp");
    net.config.validators.pop();
    net.save();
    await prepare();
    expect(await rules()).toEqual(["2222/tcp", "9001/udp", "5051/tcp", "8081/tcp", "5555/tcp", "443/tcp"]);
  });
});

describe.skipIf(lacks(...HOST_PROGRAMS, "systemd-analyze"))("a binary node", () => {
  test("is copied and run under systemd, where faults, logs, upgrades and stops work", async () => {
    const { lab, host } = await oneHost({ systemd: true });
    await host.sh("for program in $(which -a dockerd); do mount --bind /dev/null $program; done");
    const script = ECHO_SCRIPT.replaceAll("/tmp/www", "www").replace("trap", `${REPORT_SIGINT}\ntrap`);
    const rows = { echo_0: { binary: "./net/my echo", args: AWKWARD_WORDS, env: { NOTE: AWKWARD_WORDS.join() } } };
    const net = remoteNetwork(lab, remoteConfig([host.address], { client: "echo", rows }), {
      files: { ...withStopSignal(ECHO_PLUGIN), "my echo": script },
    });
    await net.run(["chmod", "+x", "net/my echo"]);
    const unit = "spin-node-echo_0.service";
    const show = (property) => host.sh(`systemctl show --value --property ${property} ${unit}`);

    await net.deploy("--coreDumps", "all");
    expect(
      await host.sh(`systemd-analyze verify /etc/systemd/system/${unit} 2>&1 | grep -v inaccessible || true`),
    ).toBe("");
    expect([await show("UnitFileState"), await show("LimitCORE")]).toEqual(["enabled", "infinity"]);
    const log = await until(
      "the journal has the lines",
      async () => /[\s\S]*env <.*/.exec((await net.ok(["logs"])).stdout)?.[0],
    );
    expect([...log.matchAll(/arg <(.*)>/g)].map(([, word]) => word)).toEqual(["8081", "echo_0", ...AWKWARD_WORDS]);
    expect(log).toContain(`env <${AWKWARD_WORDS.join()}>`);

    const pid = await show("MainPID");
    expect((await net.deploy("--coreDumps", "all")).stdout).toContain("Nothing changed.");
    await net.ok(["pause", "--node", "echo_0"]);
    expect(await host.sh(`ps -o state= -p ${pid}`)).toBe("T");
    await net.ok(["resume", "--node", "echo_0"]);
    expect(await host.sh(`ps -o state= -p ${pid}`)).not.toBe("T");
    await host.sh(`kill -SEGV ${pid}`);
    const { nodes, findings } = await until("systemd has restarted it", async () => {
      const status = JSON.parse((await net.spin(["status", "--json"])).stdout);
      return status.nodes[0].restarts === 1 && status.nodes[0].memoryBytes > 0 && status;
    });
    expect(nodes[0]).toMatchObject({ host: host.address, lastExit: "signal 11" });
    expect(findings[0]).toMatchObject({ code: "node-restarting", cause: expect.stringContaining("SIGSEGV") });
    await net.ok(["kill", "--node", "echo_0"]);
    expect(await show("ActiveState")).toMatch(/inactive|failed/);

    writeFiles(net.dir, { "my echo": script.replace("\n", "\necho second build\n") });
    await net.deploy();
    await net.ok(["--stop"]);
    expect((await net.ok(["logs"])).stdout).toMatch(/second build[\s\S]*got SIGINT/);
    expect(await host.sh("ls -R /etc/systemd/system; ps -eo args")).not.toMatch(/spin-node|httpd/);
    expect(
      readdirSync(host.opt("lean-quickstart/bin"), { recursive: true }).filter((path) => path.endsWith("echo")),
    ).toHaveLength(1);
  });
});

describe.skipIf(lacks(...HOST_PROGRAMS))("a machine under two addresses", () => {
  test("is one host, also when one of them is the controller's loopback", async () => {
    const { lab, host } = await oneHost();
    await importEchoImage(host);
    const rows = { echo_1: { metricsPort: 8082, apiPort: 5052, enrFields: { ip: host.address, quic: 9002 } } };
    const config = remoteConfig(["127.0.0.1", host.address], { client: "echo", rows });
    const net = remoteNetwork({ ...lab, controller: host }, config, { files: ECHO_PLUGIN });
    expect((await net.deploy()).stdout).toContain("localhost: started echo_0 and echo_1");
    expect(readdirSync(host.opt("lean-quickstart/genesis"))).toEqual(
      expect.arrayContaining(["echo_0.key", "echo_1.key"]),
    );
    expect((await net.ok(["--stop"])).stdout).toBe("Stopped echo_0 and echo_1.");
  });
});

describe.skipIf(lacks("ansible-lint"))("the playbooks", () => {
  test("pass ansible-lint", async () => {
    const home = tempDir();
    const project = join(home, "ansible");
    await execa("cp", ["-r", templateFile("ansible"), project]);
    const env = { HOME: home, XDG_CACHE_HOME: home, LC_ALL: "C.UTF-8", NO_COLOR: "1", ANSIBLE_CALLBACKS_ENABLED: "" };
    const args = ["--offline", "--profile", "production", "stage.yml", "start.yml", "prepare.yml"];
    const { exitCode, all } = await execa("ansible-lint", args, {
      cwd: project,
      env,
      reject: false,
      all: true,
      stdin: "ignore",
    });
    expect([exitCode, all]).toEqual([0, expect.stringContaining("0 failure(s), 0 warning(s)")]);
  });
});

describe.skipIf(lacks(...HOST_PROGRAMS))("a host behind jump hosts", () => {
  test("is reached although they are unknown, with the key of --sshKey, and a jump's failure is named", async () => {
    const { lab, host } = await oneHost();
    await importEchoImage(host);
    const net = remoteNetwork(lab, remoteConfig([host.address], { client: "echo" }), { files: ECHO_PLUGIN });
    const jumpThrough = (jumps) =>
      writeFiles(lab.controller.dir, {
        "home/.ssh/config": `Host ${host.address}\n  ProxyJump ${jumps}\nHost gate\n  HostName ${host.address}\n  HostKeyAlias gate\n`,
      });

    jumpThrough("stranger@gate");
    expect((await net.tryDeploy()).stderr).toMatch(
      /through its jump host: stranger@\S+ Permission denied.*jump host's user/,
    );
    jumpThrough("ops@gate:2");
    expect((await net.tryDeploy()).stderr).toMatch(/through its jump host: ssh: connect .* port 2: Connection refused/);

    // The second jump is the host's own loopback, which only the first can reach.
    jumpThrough("ops@gate,guest@127.0.0.1");
    await net.deploy();
    expect(await host.docker("ps", "--format", "{{.Names}}")).toBe("echo_0");
    expect(await host.sh("ps -eo args")).toMatch(/sshd.*: guest/);
  });
});

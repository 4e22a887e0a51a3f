import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdirSync, mkdtempSync, openSync, readdirSync, readFileSync, readlinkSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { execa } from "execa";
import { engineArgs } from "./engine.ts";
import { writeFiles } from "./folders.ts";
import { until } from "./until.ts";

export const HOST_PROGRAMS = ["dockerd", "sshd", "ansible-playbook", "nsenter", "ip", "sudo", "nft"];
export const CONTROLLER_ADDRESS = "10.77.0.1";
/** On every host, besides root. `ops` has sudo, and `guest` has not. */
const USERS = { ops: 4201, guest: 4202 };
const PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

// Its own /etc, /run and root's home, over this machine's.
const PRIVATE_FILES = `
  set -e
  mkdir -p "$0/etc" "$0/etc-work" "$0/home"
  mount -t overlay overlay -o "lowerdir=/etc,upperdir=$0/etc,workdir=$0/etc-work" /etc
  mount -t tmpfs -o mode=755 tmpfs /run
  sed -i "s|^root:\\(.*\\):/root:.*|root:\\1:$0/home:/bin/sh|" /etc/passwd
  ip link set lo up`;

const HOST_FILES = `
  mkdir -p "$0/opt" "$0/bin" /run/sshd
  mount --bind "$0/opt" /opt
  mount --bind "$0/bin" /usr/local/sbin
  ${Object.entries(USERS)
    .map(
      ([user, id]) => `
    install -d -o ${id} "$0/${user}"
    echo "${user}:*:${id}:${id}::$0/${user}:/bin/sh" >> /etc/passwd
    echo "${user}:*:19000::::::" >> /etc/shadow`,
    )
    .join("")}
  echo "ops ALL=(ALL) NOPASSWD: ALL" > /etc/sudoers.d/ops
  echo "127.0.0.1 localhost $(hostname)" >> /etc/hosts`;

/** Namespaces that live as long as one process does. That ends with its input, so also when the test is killed. */
async function machine(dir, namespaces, setup, init = "/bin/busybox sh -c 'cat; exit'") {
  mkdirSync(dir);
  const log = openSync(join(dir, "log"), "a");
  const script = `${setup}\n echo ready\n exec ${init} >&2`;
  const holder = spawn("unshare", [...namespaces, "--propagation", "private", "sh", "-c", script, dir], {
    stdio: ["pipe", "pipe", log],
  });
  const [said] = await Promise.race([once(holder.stdout, "data"), once(holder, "exit")]);
  if (!String(said).startsWith("ready")) throw new Error(readFileSync(join(dir, "log"), "utf8"));
  const hasOwnPids = namespaces.includes("--pid");
  const pid = hasOwnPids
    ? readFileSync(`/proc/${holder.pid}/task/${holder.pid}/children`, "utf8").trim()
    : String(holder.pid);
  const enter = ["--target", pid, "--net", "--mount", ...(hasOwnPids ? ["--pid"] : [])];
  const run = (command, options = {}) =>
    execa("nsenter", [...enter, `--wdns=${options.cwd ?? "/"}`, ...command], options);
  return {
    dir,
    pid,
    run,
    /** Runs a script that must succeed, and gives its output. */
    sh: async (script, ...args) =>
      (await run(["sh", "-ec", script, "sh", ...args], { env: { PATH }, extendEnv: false })).stdout,
    /** Starts a server, which ends with the machine. */
    serve: (command, env = {}) =>
      spawn("nsenter", [...enter, ...command], { env: { PATH, ...env }, stdio: ["ignore", log, log] }),
    async end() {
      const ended = holder.exitCode === null && holder.signalCode === null ? once(holder, "exit") : undefined;
      for (const member of hasOwnPids ? [pid] : processesInNetworkOf(pid)) {
        try {
          process.kill(Number(member), "SIGKILL");
        } catch {
          // It ended with another.
        }
      }
      await ended;
    },
  };
}

function processesInNetworkOf(pid) {
  const networkOf = (other) => {
    try {
      return readlinkSync(`/proc/${other}/ns/net`);
    } catch {
      return undefined;
    }
  };
  const network = networkOf(pid);
  if (!network || network === networkOf("self")) return [];
  return readdirSync("/proc").filter((other) => /^\d+$/.test(other) && networkOf(other) === network);
}

/**
 * A controller and `count` hosts on a bridge with no way out. Each host has its own processes, /etc, /opt, sshd and
 * Docker engine. `systemd` makes that the hosts' first process, and leaves Docker out.
 */
export async function startHosts(count, { sshPort = 22, systemd = false } = {}) {
  const dir = mkdtempSync(join(tmpdir(), "hosts-"));
  chmodSync(dir, 0o755);
  const sshKey = join(dir, "key {{ 1 }} 100%");
  const keygen = (file) => execa("ssh-keygen", ["-q", "-t", "ed25519", "-N", "", "-f", file]);
  await Promise.all([keygen(sshKey), keygen(join(dir, "host_key"))]);
  writeFiles(dir, {
    authorized_keys: readFileSync(`${sshKey}.pub`),
    sshd_config: `Port ${sshPort}\nHostKey ${dir}/host_key\nAuthorizedKeysFile ${dir}/authorized_keys\nStrictModes no\nUsePAM no\nPasswordAuthentication no\nSubsystem sftp internal-sftp\n`,
  });
  const controller = await machine(join(dir, "controller"), ["--net", "--mount"], PRIVATE_FILES);
  await controller.sh(
    `ip link add br0 type bridge; ip address add ${CONTROLLER_ADDRESS}/24 dev br0; ip link set br0 up`,
  );
  const hosts = [];
  const remove = async () => {
    await Promise.all(hosts.map((host) => host.remove()));
    await controller.end();
    rmSync(dir, { recursive: true, force: true, maxRetries: 3 });
  };

  const startHost = async (_, place) => {
    const address = `10.77.0.${11 + place}`;
    const namespaces = ["--net", "--mount", "--pid", "--mount-proc", "--fork", "--kill-child"];
    const cgroup = `${dir.split("/").at(-1)}-${place}`;
    const setup = PRIVATE_FILES + HOST_FILES + (systemd ? systemdFiles(cgroup) : "");
    const host = await machine(join(dir, `host${place}`), namespaces, setup, systemd ? SYSTEMD : undefined);
    const docker = (...args) => host.sh('docker "$@"', ...args);
    const link = (state) => controller.sh(`ip link set host${place} ${state}`);
    hosts[place] = {
      ...host,
      address,
      docker,
      /** For `importImage`. */
      dockerHost: `unix://${host.dir}/docker.sock`,
      /** A path in its /opt, as this process sees it. */
      opt: (path) => join(host.dir, "opt", path),
      unplug: () => link("down"),
      plugIn: () => link("up"),
      async remove() {
        await host.sh("docker ps -aq | xargs -r docker rm -f").catch(() => {});
        await host.end();
        if (systemd)
          await execa("sh", ["-c", 'find /sys/fs/cgroup -depth -type d -path "*/$0*" -delete', cgroup], {
            reject: false,
          });
      },
    };
    await controller.sh(
      `ip link add host${place} type veth peer name eth0 netns ${host.pid}; ip link set host${place} master br0 up`,
    );
    await host.sh(`ip address add ${address}/24 dev eth0; ip link set eth0 up`);
    host.serve(["/usr/sbin/sshd", "-D", "-e", "-f", join(dir, "sshd_config")]);
    if (systemd) {
      await until(`systemd runs on ${address}`, () =>
        host.sh("systemctl is-active systemd-journald").catch(() => false),
      );
    } else {
      const { args, env } = engineArgs(host.dir);
      const extra = ["--host", "unix:///var/run/docker.sock", "--insecure-registry", `${CONTROLLER_ADDRESS}:5000`];
      host.serve(["dockerd", ...args, ...extra], {
        HTTP_PROXY: env.HTTP_PROXY,
        HTTPS_PROXY: env.HTTPS_PROXY,
        NO_PROXY: CONTROLLER_ADDRESS,
      });
      await until(`Docker answers on ${address}`, () => docker("version").catch(() => false));
    }
    await until(`sshd listens on ${address}`, () => host.sh(`ss -Hltn sport = :${sshPort}`));
  };
  const starts = await Promise.allSettled(Array.from({ length: count }, startHost));
  const failure = starts.find(({ status }) => status === "rejected");
  if (failure) await remove().then(() => Promise.reject(failure.reason));
  return { dir, sshKey, controller, hosts, remove };
}

const SYSTEMD =
  "env container=other SYSTEMD_UNIT_PATH=/etc/systemd/system unshare --cgroup sh -c 'mount -t cgroup2 cgroup2 /sys/fs/cgroup; exec /lib/systemd/systemd --unit=multi-user.target'";

/** A systemd that sees only the journal's units and a cgroup of its own, so that it boots nothing of this machine's. */
const systemdFiles = (cgroup) => `
  top=$(findmnt -n -t cgroup2 -o TARGET | head -1)
  mkdir "$top/${cgroup}"
  echo 0 > "$top/${cgroup}/cgroup.procs"
  umount -R /sys/fs/cgroup
  mount -o remount,bind,ro /sys
  mount --bind -o ro /proc/sys /proc/sys
  mount -t tmpfs tmpfs /var/log
  mount -t tmpfs tmpfs /etc/systemd
  mount -t tmpfs tmpfs /lib/systemd/system-generators
  mkdir /etc/systemd/system /run/dev
  cp -a /dev/null /dev/zero /dev/random /dev/urandom /dev/tty /run/dev
  mount --bind /run/dev /dev
  cd /etc/systemd/system
  cp /lib/systemd/system/systemd-journald.socket .
  printf '[Unit]\\nDefaultDependencies=no\\nRequires=systemd-journald.socket\\n[Service]\\nExecStart=/lib/systemd/systemd-journald\\nType=notify\\nStandardOutput=null\\n' > systemd-journald.service
  printf '[Journal]\\nReadKMsg=no\\nAudit=no\\n' > ../journald.conf
  printf '[Unit]\\nWants=systemd-journald.service\\n' > multi-user.target
  for target in sysinit basic; do echo '[Unit]' > $target.target; done
  rm -f /etc/machine-id
  tr -d - < /proc/sys/kernel/random/uuid > /etc/machine-id`;

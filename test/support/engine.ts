import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, openSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { execa } from "execa";
import { until } from "./until.ts";

/** The docker CLI, pointed at `host`. Gives its stdout. */
export const dockerAt =
  (host) =>
  async (...args) =>
    (await execa("docker", ["--host", host, ...args])).stdout;

/** The flags of an engine that keeps all its state in `dir` and leaves the host's network alone. A bridge needs a namespace. */
export function engineArgs(dir, hasBridge = false) {
  // A dead proxy on loopback: a pull from a public registry fails at once and sends nothing outside.
  const proxy = "http://127.0.0.1:9";
  writeFileSync(join(dir, "daemon.json"), "{}");
  const args = [
    ...["--host", `unix://${dir}/docker.sock`, "--data-root", `${dir}/data`, "--exec-root", `${dir}/exec`],
    ...["--pidfile", `${dir}/pid`, "--config-file", `${dir}/daemon.json`],
    ...(hasBridge ? ["--bip=172.17.0.1/24"] : ["--bridge=none"]),
    ...["--iptables=false", "--ip6tables=false", "--ip-forward=false", "--ip-masq=false"],
  ];
  return { args, env: { ...process.env, HTTP_PROXY: proxy, HTTPS_PROXY: proxy, NO_PROXY: "", no_proxy: "" } };
}

/** A private Docker engine. `stop` and `start` restart it; `remove` ends it and deletes its state. */
export async function startEngine({ via = [], flags = [], hasBridge = false } = {}) {
  const dir = mkdtempSync(join(tmpdir(), "engine-"));
  const host = `unix://${dir}/docker.sock`;
  const docker = dockerAt(host);
  let daemon: ReturnType<typeof spawn>;
  const start = async () => {
    const { args, env } = engineArgs(dir, hasBridge);
    const log = openSync(join(dir, "log"), "a");
    const [program, ...words] = [...via, "dockerd", ...args, ...flags];
    daemon = spawn(program, words, { env, stdio: ["ignore", log, log] });
    await until(`the engine in ${dir} answers`, () => docker("version").catch(() => false));
  };
  const stop = async () => {
    if (daemon.kill()) await once(daemon, "exit");
  };
  const remove = async () => {
    const containers = (await docker("ps", "-aq").catch(() => "")).split("\n").filter(Boolean);
    if (containers.length > 0) await docker("rm", "-f", ...containers).catch(() => {});
    await stop();
    await execa("umount", [`${dir}/exec/netns/default`], { reject: false });
    rmSync(dir, { recursive: true, force: true });
  };
  await start();
  return { dir, host, docker, start, stop, remove };
}

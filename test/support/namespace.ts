import { spawn } from "node:child_process";
import { once } from "node:events";
import { execa } from "execa";
import { onTestFinished } from "vitest";
import { startEngine } from "./engine.ts";
import { ensureNodeImage } from "./images.ts";

/** A network namespace with nothing but loopback, gone when the test ends. `via` in front of a command runs it there. */
export async function networkNamespace() {
  const holder = spawn("unshare", ["--net", "sh", "-ec", "ip link set lo up; echo; exec cat"]);
  onTestFinished(() => void holder.stdin.end());
  const failure = once(holder, "exit").then(() => Promise.reject(new Error("No network namespace could be made")));
  await Promise.race([once(holder.stdout, "data"), failure]);
  const via = ["nsenter", `--net=/proc/${holder.pid}/ns/net`];
  const run = async (words, options = {}) => (await execa(via[0], [via[1], ...words], options)).stdout;
  return {
    pid: holder.pid,
    via,
    run,
    tables: async () => (await run(["nft", "list", "tables"])).split("\n").filter(Boolean),
    /** An engine in the namespace, since containers share their engine's network. Gives its `DOCKER_HOST`. */
    async startEngine() {
      // Under their usual parent all containers split one process's share of the CPU, and miss slots on a busy machine.
      const flags = ["--exec-opt", "native.cgroupdriver=cgroupfs", "--cgroup-parent", "/"];
      const engine = await startEngine({ via, flags });
      onTestFinished(engine.remove, 120_000);
      await ensureNodeImage(engine.host);
      return engine.host;
    },
  };
}

// `simulate` beside the same nodes under Shadow with nothing of ours: no monitor, and no script around a node.
//   SHADOW_BINARY   the Shadow simulator
//   SIMULATE_NODES  the number of stand-ins (64)
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { execa } from "execa";
import { parse } from "yaml";
import { sum } from "../base/collections.ts";
import { formatBytes } from "../base/wording.ts";
import { GENESIS_AT } from "../experiments/simulation/job.ts";
import { spinNode } from "../test/support/cli.ts";
import { duration, timed } from "./measure.ts";

const NODES = Number(process.env.SIMULATE_NODES ?? 64);
const SLOTS = 32;
const SLOT_SECONDS = 4;
const work = `${NODES} stand-ins on the worldwide links, ${SLOTS} slots of ${SLOT_SECONDS} s`;
/** Prints the CPU time of the command and of all that it waited for. */
const WITH_CPU_TIME = ["bash", "-c", 'TIMEFORMAT="cpu %U %S"; time "$@"', "bash"];

/** Of the processes that name `dir`. A page that several of them share is counted once. */
function memoryOf(dir) {
  const bytesOf = (pid) => {
    try {
      if (!readFileSync(`/proc/${pid}/cmdline`, "utf8").includes(dir)) return 0;
      return 1024 * Number(/^Pss: +(\d+)/m.exec(readFileSync(`/proc/${pid}/smaps_rollup`, "utf8"))[1]);
    } catch {
      return 0;
    }
  };
  return sum(readdirSync("/proc").filter(Number).map(bytesOf));
}

async function measure(dir, run) {
  let [bytes, stderr] = [0, ""];
  const sampler = setInterval(() => {
    bytes = Math.max(bytes, memoryOf(dir));
  }, 5000);
  const wallMs = await timed(async () => ({ stderr } = await run())).finally(() => clearInterval(sampler));
  const cpuMs = 1000 * sum(/^cpu (\S+) (\S+)$/m.exec(stderr).slice(1).map(Number));
  return { wallMs, cpuMs, bytes };
}

function withoutMonitor({ hosts: { monitor: _, ...hosts }, general, ...config }) {
  for (const { processes } of Object.values(hosts)) {
    const [path, ...args] = processes[0].args.slice(5);
    Object.assign(processes[0], { path, args, expected_final_state: "running" });
  }
  const stop = `${Math.round(1000 * (GENESIS_AT + (SLOTS + 0.7) * SLOT_SECONDS))} ms`;
  return { ...config, general: { ...general, stop_time: stop }, hosts };
}

export default async function* rows() {
  if (!process.env.SHADOW_BINARY) return yield { work, skipped: "SHADOW_BINARY" };
  const root = mkdtempSync(join(tmpdir(), "spin-bench-"));
  const env = { NETWORK_DIR: join(root, "net") };
  const simulate = (out, ...more) =>
    spinNode([...`simulate --slots ${SLOTS} --links worldwide --shadow-seed 1 --out`.split(" "), out, ...more], {
      env,
      via: WITH_CPU_TIME,
      reject: true,
    });
  try {
    await spinNode(["init", "--clients", `sim:${NODES}`], { env, reject: true });
    const file = join(env.NETWORK_DIR, "genesis/validator-config.yaml");
    writeFileSync(file, readFileSync(file, "utf8").replace(/secondsPerSlot: .*/, `secondsPerSlot: ${SLOT_SECONDS}`));
    const ours = await measure(root, () => simulate(join(root, "ours")));

    await simulate(join(root, "bare"), "--dry-run");
    const config = join(root, "bare/shadow/shadow.yaml");
    writeFileSync(config, JSON.stringify(withoutMonitor(parse(readFileSync(config, "utf8")))));
    const [shell, ...words] = [
      ...WITH_CPU_TIME,
      process.env.SHADOW_BINARY,
      "--data-directory",
      join(root, "bare/data.shadow"),
      config,
    ];
    const bare = await measure(root, () => execa(shell, words));

    const perSlot = ours.wallMs / SLOTS;
    yield {
      work: `${work}: wall time a slot, keys and start included`,
      measured: `${duration(perSlot)} (CPU ${duration(ours.cpuMs / SLOTS)})`,
      target: "4 s",
      met: perSlot <= 4000,
    };
    yield { work: "The same: peak memory", measured: formatBytes(ours.bytes), target: "4 GB", met: ours.bytes < 4e9 };
    const ratio = ours.wallMs / bare.wallMs;
    yield {
      work: "The same, against the nodes alone under Shadow",
      measured: `${ratio.toFixed(2)} times (${duration(ours.wallMs)} against ${duration(bare.wallMs)}; CPU ${(ours.cpuMs / bare.cpuMs).toFixed(2)} times)`,
      target: "1.3 times",
      met: ratio <= 1.3,
    };
  } finally {
    rmSync(root, { recursive: true });
  }
}

// Keys with --key-life against hash-sig-cli's shortest keys, one after another on the same cores. The tool comes from:
//   HASH_SIG_CLI_BINARY         hash-sig-cli, built as its image builds it
//   HASH_SIG_CLI_NATIVE_BINARY  the same, built with target-cpu=native
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { execa } from "execa";
import { builtFile } from "../base/package-paths.ts";
import { networkConfig } from "../test/genesis/keys/support.ts";
import { duration, median } from "./measure.ts";

const REPORT_PEAK = `data:text/javascript,process.on("exit", () => console.error("peak", process.resourceUsage().maxRSS))`;
const MEMORY_LIMIT_MB = 500;

/** A whole command's times in milliseconds, as the shell counts them. */
async function measure(...command) {
  const script = 'TIMEFORMAT="times %R %U %S"; time "$@"';
  const { stderr } = await execa("bash", ["-c", script, "bash", ...command], { env: { LC_ALL: "C" } });
  const [wall, user, system] = /times (.+)$/
    .exec(stderr)[1]
    .split(" ")
    .map((seconds) => 1000 * Number(seconds));
  return { wall, cpu: user + system, megabytes: Math.round((Number(/peak (\d+)/.exec(stderr)?.[1]) * 1024) / 1e6) };
}

async function inScratch(work) {
  const dir = mkdtempSync(join(tmpdir(), "spin-bench-"));
  return work(dir).finally(() => rmSync(dir, { recursive: true }));
}

const shortKeys = (validators, life) =>
  inScratch((dir) => {
    mkdirSync(join(dir, "genesis"));
    writeFileSync(join(dir, "genesis/validator-config.yaml"), networkConfig([validators], { keyScheme: "poseidon" }));
    const node = [process.execPath, "--import", REPORT_PEAK, builtFile("cli/bin/spin-node.js")];
    return measure(...node, "keys", "generate", dir, "--key-life", life, "--no-key-cache");
  });

const toolKeys = (binary) =>
  inScratch((dir) => {
    const flags = "--num-validators 1 --log-num-active-epochs 17 --export-format ssz --output-dir".split(" ");
    return measure(binary, "generate", ...flags, dir);
  });

function fraction(work, ours, theirs, limit?) {
  const measured = `1/${(theirs / ours).toFixed(1)}: ${duration(ours)} against ${duration(theirs)}`;
  return { work, measured, ...(limit && { target: `at most 1/${limit}`, met: ours * limit <= theirs }) };
}

export default async function* rows() {
  const runs = [await shortKeys(1, "4h"), await shortKeys(1, "4h"), await shortKeys(1, "4h")];
  const fourHours = median(runs.map(({ cpu }) => cpu));
  const many = await shortKeys(64, "1h");
  yield { work: "One validator's keys for 4 hours", measured: `${duration(fourHours)} of CPU` };
  yield {
    work: "64 validators' keys for 1 hour",
    measured: `${duration(many.wall)} (${duration(many.cpu)} of CPU), ${many.megabytes} MB`,
    target: `under ${MEMORY_LIMIT_MB} MB`,
    met: many.megabytes < MEMORY_LIMIT_MB,
  };
  for (const [variable, build, limits] of [
    ["HASH_SIG_CLI_BINARY", "as its image builds it", [120, 5]],
    ["HASH_SIG_CLI_NATIVE_BINARY", "with target-cpu=native", []],
  ]) {
    const tool = `against one validator's shortest by hash-sig-cli built ${build}`;
    if (!process.env[variable]) {
      yield { work: `Short keys, ${tool}`, skipped: variable };
      continue;
    }
    const { cpu, wall } = await toolKeys(process.env[variable]);
    yield fraction(`CPU time of one validator's keys for 4 hours, ${tool}`, fourHours, cpu, limits[0]);
    yield fraction(`Wall time of 64 validators' keys for 1 hour, ${tool}`, many.wall, wall, limits[1]);
  }
}

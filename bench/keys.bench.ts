// Whole commands against the real tools, one after another on the same cores. The real ones come from:
//   HASH_SIG_CLI_BINARY         hash-sig-cli, built as its image builds it
//   HASH_SIG_CLI_NATIVE_BINARY  the same, built with target-cpu=native
//   XMSS_CRATE_BINARY           a program that makes one key of 2^N slots with leanVM's xmss crate, given N
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { execa } from "execa";
import { builtFile } from "../base/package-paths.ts";
import { SCHEMES } from "../genesis/keys/schemes/schemes.ts";
import { hollowPoseidonKey, networkConfig, writeSet } from "../test/genesis/keys/support.ts";
import { duration, race, timed } from "./measure.ts";

const REPORT_PEAK = `data:text/javascript,process.on("exit", () => console.error("peak", process.resourceUsage().maxRSS))`;
const MEMORY_LIMIT_MB = 500;
const POSEIDON = { keyScheme: "poseidon", activeEpoch: 17 };

async function keys(...args) {
  const start = performance.now();
  const { stderr } = await execa(process.execPath, [
    "--import",
    REPORT_PEAK,
    builtFile("cli/bin/spin-node.js"),
    "keys",
    ...args,
  ]);
  return {
    ms: performance.now() - start,
    megabytes: Math.round((Number(/peak (\d+)\s*$/.exec(stderr)[1]) * 1024) / 1e6),
  };
}

function against(work, ours, theirs, limit?) {
  const measured = `${(ours / theirs).toFixed(2)} times: ${duration(ours)} against ${duration(theirs)}`;
  return limit
    ? { work, measured, target: `at most ${limit} times; aim 0.67`, met: ours <= limit * theirs }
    : { work, measured };
}

/** The check alone, in a process of its own, so that loading its modules and kernel counts. */
async function quickCheckMs(dir, request) {
  const imports = { ensureKeys: "genesis/keys/make/ensure.js", silentReporter: "base/reporter.js" };
  const script = `const start = performance.now();
    ${Object.entries(imports)
      .map(([name, file]) => `const { ${name} } = await import(${JSON.stringify(builtFile(file))});`)
      .join("")}
    await ensureKeys({ ...${JSON.stringify({ keysDir: join(dir, "genesis/hash-sig-keys"), ...request })}, reporter: silentReporter });
    console.log(performance.now() - start);`;
  return Number((await execa(process.execPath, ["--input-type=module", "-e", script])).stdout);
}

/** What the machine itself gains from a second core: two virtual ones may share a real one. */
async function speedUpOfTwoProcesses() {
  const script = `const { leaves } = await import(${JSON.stringify(builtFile("genesis/keys/kernels/kernel.js"))});
    leaves({ kernel: "poseidon", bytes: Buffer.alloc(56).fill(46, 52, 53) }, 0, 2 ** 14);`;
  const hash = () => execa(process.execPath, ["--input-type=module", "-e", script]);
  const { one, two } = await race({ one: hash, two: () => Promise.all([hash(), hash()]) }, 1);
  return (2 * one) / two;
}

async function* rows(scratch) {
  const network = (count, config) => {
    const dir = mkdtempSync(join(scratch, "network-"));
    mkdirSync(join(dir, "genesis"));
    writeFileSync(join(dir, "genesis/validator-config.yaml"), networkConfig([count], config));
    return dir;
  };
  const generate = (dir, jobs, ...flags) => keys("generate", dir, "--no-key-cache", "--jobs", `${jobs}`, ...flags);
  const cores = availableParallelism();

  const two = await generate(network(1, POSEIDON), 2);
  const all = cores === 2 ? two : await generate(network(1, POSEIDON), cores);
  for (const [variable, build, limit] of [
    ["HASH_SIG_CLI_BINARY", "as its image builds it", 1],
    ["HASH_SIG_CLI_NATIVE_BINARY", "with target-cpu=native"],
  ]) {
    const work = `A validator's two Poseidon keys (activeEpoch 17), against hash-sig-cli built ${build}`;
    const args = [
      "generate",
      "--num-validators",
      "1",
      "--log-num-active-epochs",
      "17",
      "--export-format",
      "ssz",
      "--output-dir",
      scratch,
    ];
    const binary = process.env[variable];
    yield binary ? against(work, all.ms, await timed(() => execa(binary, args)), limit) : { work, skipped: variable };
  }

  const speedUp = (await generate(network(1, POSEIDON), 1)).ms / two.ms;
  yield {
    work: "Two workers against one",
    measured: `${speedUp.toFixed(2)} times faster`,
    target: "at least 1.8",
    met: speedUp >= 1.8,
  };

  yield {
    work: "Two separate hashing processes against one",
    measured: `${(await speedUpOfTwoProcesses()).toFixed(2)} times faster`,
  };

  const work = "A BLAKE2s key (activeEpoch 18), against leanVM's xmss crate";
  const crate = process.env.XMSS_CRATE_BINARY;
  if (crate) {
    const ours = () => generate(network(1, { activeEpoch: 18 }), cores, "--single");
    const times = await race({ ours, theirs: () => execa(crate, ["18"]) }, 3);
    yield against(work, times.ours, times.theirs);
  } else yield { work, skipped: "XMSS_CRATE_BINARY" };

  const many = network(4096, { activeEpoch: 4 });
  for (const [name, { megabytes }] of [
    ["1 Poseidon validator", two],
    ["3 Poseidon validators", await generate(network(3, POSEIDON), 2)],
    ["4096 BLAKE2s validators (activeEpoch 4)", await generate(many, 2)],
  ]) {
    const target = `under ${MEMORY_LIMIT_MB} MB`;
    yield {
      work: `Peak memory with two workers, ${name}`,
      measured: `${megabytes} MB`,
      target,
      met: megabytes < MEMORY_LIMIT_MB,
    };
  }

  // The checks do the same work on these keys as on real ones, which would take minutes to make.
  const ten = network(10, POSEIDON);
  writeSet(join(ten, "genesis/hash-sig-keys"), {
    count: 10,
    make: hollowPoseidonKey,
    label: SCHEMES.poseidon.label,
    activeEpoch: 17,
  });
  yield { work: "`keys verify`, 10 Poseidon validators", measured: duration((await keys("verify", ten)).ms) };
  for (const [name, dir, request] of [
    ["10 Poseidon", ten, { validatorCount: 10, scheme: "poseidon", activeEpoch: 17 }],
    ["4096 BLAKE2s", many, { validatorCount: 4096, scheme: "blake2s", activeEpoch: 4 }],
  ]) {
    yield {
      work: `The key check at every start, ${name} validators`,
      measured: duration(await quickCheckMs(dir, request)),
    };
  }
}

export default async function* keysBenchmark() {
  const scratch = mkdtempSync(join(tmpdir(), "spin-bench-"));
  try {
    yield* rows(scratch);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

// Genesis with the keys present, from command to exit. The keys are real BLAKE2s keys with a short life:
// thousands of Poseidon keys would take days to make.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { execa } from "execa";
import { builtFile } from "../base/package-paths.ts";
import { GENESIS_FILES } from "../genesis/files/names.ts";
import { configText } from "../test/genesis/fixtures.ts";
import { GENESIS_IMAGE, importGenesisImage } from "../test/genesis/real-image.ts";
import { startEngine } from "../test/support/engine.ts";
import { lacks } from "../test/support/programs.ts";
import { duration, race } from "./measure.ts";

const { LEAN_QUICKSTART_DIR, PK_BINARY } = process.env;
const MAX_NODES = 64;
const TIMES_FASTER = 20;

const generate = (dir, ...flags) => [
  process.execPath,
  builtFile("cli/bin/generate-genesis.js"),
  dir,
  "--no-key-cache",
  ...flags,
];
const run = ([program, ...args], env = {}) => execa(program, args, { env: { PK_BINARY: undefined, ...env } });
const filesIn = (dir) => GENESIS_FILES.map((name) => readFileSync(join(dir, name), "latin1")).join();

async function withKeys(root, validators) {
  const nodes = Math.min(validators, MAX_NODES);
  // lean-quickstart works only in a folder of this name.
  const dir = join(root, `${validators}`, "genesis");
  const rows = Array(nodes).fill({ count: validators / nodes });
  mkdirSync(dir, { recursive: true });
  writeFileSync(join(dir, "validator-config.yaml"), configText(rows, { keyScheme: "blake2s", activeEpoch: 1 }));
  await run(generate(dir, "--generator", "builtin"));
  return { dir, work: `Genesis with keys present, ${validators} validators on ${nodes} nodes` };
}

async function* alone(root) {
  for (const [validators, limitMs] of [
    [256, 1000],
    [4096, 5000],
  ]) {
    const { dir, work } = await withKeys(root, validators);
    const { ours, bare } = await race({
      ours: () => run(generate(dir, "--generator", "builtin")),
      bare: () => run([process.execPath, "-e", ""]),
    });
    const measured = `${duration(ours)} (a bare node: ${duration(bare)})`;
    yield { work, measured, target: duration(limitMs), met: ours <= limitMs };
  }
}

async function* sideBySide(root, engine) {
  await importGenesisImage(engine.host, PK_BINARY);
  const offline = (command) => run(["unshare", "-n", ...command], { DOCKER_HOST: engine.host });
  for (const validators of [10, 64, 256]) {
    const { dir, work } = await withKeys(root, validators);
    const theirs = () => offline(["bash", join(LEAN_QUICKSTART_DIR, "generate-genesis.sh"), dir]);
    const ours = (generator, ...flags) => offline(generate(dir, "--generator", generator, ...flags));

    await theirs();
    const expected = filesIn(dir);
    for (const generator of ["builtin", "docker"]) {
      await ours(generator, "--genesis-time", /GENESIS_TIME: (\d+)/.exec(expected)[1]);
      if (filesIn(dir) !== expected) throw new Error(`${work}: ${generator} and lean-quickstart wrote different files`);
    }

    const image = () => engine.docker("run", "--rm", "--network", "none", GENESIS_IMAGE, "--help");
    const times = await race({ theirs, builtin: () => ours("builtin"), docker: () => ours("docker"), image }, 5);
    for (const generator of ["builtin", "docker"]) {
      const ratio = times.theirs / times[generator];
      yield {
        work: `${work}, --generator ${generator}, against lean-quickstart`,
        measured: `${ratio.toFixed(1)} times faster (${duration(times[generator])} against ${duration(times.theirs)})`,
        ...(validators >= 64 && { target: `${TIMES_FASTER} times`, met: ratio >= TIMES_FASTER }),
      };
    }
    const floor = `${(times.theirs / times.image).toFixed(1)} times faster (${duration(times.image)})`;
    yield { work: "For scale: docker run of the image's --help, against the same", measured: floor };
  }
}

export default async function* rows() {
  const root = mkdtempSync(join(tmpdir(), "bench-genesis-"));
  const canCompare = LEAN_QUICKSTART_DIR && PK_BINARY && !lacks("yq", "dockerd", "unshare");
  const engine = canCompare ? await startEngine() : undefined;
  try {
    yield* alone(root);
    if (engine) yield* sideBySide(root, engine);
    else
      yield {
        work: "Genesis against lean-quickstart",
        skipped: "LEAN_QUICKSTART_DIR, PK_BINARY, yq, dockerd and root",
      };
  } finally {
    await engine?.remove();
    rmSync(root, { recursive: true });
  }
}

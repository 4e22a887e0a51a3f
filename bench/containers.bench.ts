// Starting, stopping and planning, against the docker CLI, lean-quickstart and the last release. The containers are a
// busybox server under the ten clients' image names, so that what is timed is the launcher.
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { execa } from "execa";
import { PACKAGE_ROOT } from "../base/package-paths.ts";
import { starterConfig } from "../config/render/starter.ts";
import { generateGenesis, spinNode } from "../test/support/cli.ts";
import { startEngine } from "../test/support/engine.ts";
import { importIdleImage } from "../test/support/idle-image.ts";
import { lacks } from "../test/support/programs.ts";
import { duration, median, race, timed } from "./measure.ts";

const { LEAN_QUICKSTART_DIR, RELEASE_DIR } = process.env;
const CLIENTS = ["zeam", "ream", "qlean", "lantern", "lighthouse", "grandine", "ethlambda", "gean", "nlean", "peam"];
const ALL = ["--node", "all", "--skip-leanpoint", "--skip-nemo"];

async function networkOf(root, nodes) {
  const dir = mkdtempSync(join(root, "net-"));
  const clients = CLIENTS.map((client, place) => ({ client, count: Math.ceil((nodes - place) / CLIENTS.length) }));
  const ports = Array.from({ length: 3 * nodes }, (_, place) => 20_000 + place);
  const config = { keyScheme: "blake2s", activeEpoch: 1, generator: "builtin" };
  mkdirSync(join(dir, "genesis"), { recursive: true });
  writeFileSync(join(dir, "genesis/validator-config.yaml"), starterConfig({ clients, ports, config }));
  await generateGenesis([join(dir, "genesis"), "--no-key-cache", "--offset", "86400"], { reject: true });
  return dir;
}

function launchers(root, engine) {
  const env = (dir) => ({ DOCKER_HOST: engine.host, NETWORK_DIR: dir });
  const checkout = join(root, "lean-quickstart");
  if (LEAN_QUICKSTART_DIR) cpSync(LEAN_QUICKSTART_DIR, checkout, { recursive: true });
  // In a session of its own: its dry run ends by killing its process group.
  const options = { cwd: checkout, detached: true, reject: false, all: true };
  return {
    ours: (dir, ...flags) => spinNode([...ALL, ...flags], { env: env(dir), reject: true }),
    release: (dir, ...flags) =>
      execa(process.execPath, [join(RELEASE_DIR, "dist/cli/bin/spin-node.js"), ...ALL, ...flags], {
        cwd: root,
        env: { ...env(dir), NODE_EXTRA_CA_CERTS: undefined },
      }),
    theirs: (dir, ...flags) => execa("./spin-node.sh", [...ALL, ...flags], { ...options, env: env(dir) }),
  };
}

function against(work, { ours, theirs }, target) {
  const measured = `${(theirs / ours).toFixed(1)} times faster (${duration(ours)} against ${duration(theirs)})`;
  return {
    work: `${work}, against lean-quickstart`,
    measured,
    ...(target && { target: `${target} times`, met: theirs / ours >= target }),
  };
}

function againstRelease(work, { ours, release }) {
  const measured = `${(ours / release).toFixed(2)} times (${duration(ours)} against ${duration(release)})`;
  return { work: `${work}, against the last release`, measured };
}

async function* dryRunsOfRelease(root, { ours, release }) {
  for (const nodes of [10, 64]) {
    const dir = await networkOf(root, nodes);
    const times = await race({ ours: () => ours(dir, "--dry-run"), release: () => release(dir, "--dry-run") }, 15);
    yield againstRelease(`--dry-run of ${nodes} nodes`, times);
  }
}

async function* dryRuns(root, { ours, theirs }) {
  for (const nodes of [10, 64]) {
    const dir = await networkOf(root, nodes);
    const commands = (await theirs(dir, "--dry-run")).all.match(/docker run .*--name \w+_\d+ /g)?.length;
    if (commands !== nodes) throw new Error(`lean-quickstart printed ${commands} commands for ${nodes} nodes`);
    const times = await race({ ours: () => ours(dir, "--dry-run"), theirs: () => theirs(dir, "--dry-run") }, 3);
    yield against(`--dry-run of ${nodes} nodes`, times, nodes >= 64 && 20);
  }
}

async function* starts(root, engine, { ours, theirs, release }, canCompare) {
  const [dir, releaseDir] = [await networkOf(root, 10), await networkOf(root, 10)];
  const { nodes } = JSON.parse((await ours(dir, "--dry-run", "--json")).stdout);
  await importIdleImage(engine.host);
  for (const { image } of nodes) await engine.docker("tag", "idle:test", image);
  const contenders = {
    ours: [() => ours(dir, "--detach"), () => ours(dir, "--stop")],
    docker: [
      () => Promise.all(nodes.map(({ commandLine: [, , ...args] }) => engine.docker("run", "-d", ...args))),
      () => engine.docker("rm", "-f", ...nodes.map(({ name }) => name)),
    ],
    ...(RELEASE_DIR && { release: [() => release(releaseDir, "--detach"), () => release(releaseDir, "--stop")] }),
    ...(canCompare && { theirs: [() => theirs(dir, "--detach"), () => theirs(dir, "--stop")] }),
  };
  const samples = Object.fromEntries(Object.keys(contenders).map((name) => [name, [[], []]]));
  for (let round = 0; round < 5; round++) {
    for (const [name, steps] of Object.entries(contenders)) {
      for (const [place, step] of steps.entries()) {
        samples[name][place].push(await timed(step));
        const running = (await engine.docker("ps", "-q")).split("\n").filter(Boolean).length;
        if (running !== [10, 0][place]) throw new Error(`${name} left ${running} containers running`);
      }
    }
  }
  const [start, stop] = [0, 1].map((place) =>
    Object.fromEntries(Object.entries(samples).map(([name, times]) => [name, median(times[place])])),
  );
  const ratio = start.ours / start.docker;
  const measured = `${ratio.toFixed(2)} times (${duration(start.ours)} against ${duration(start.docker)})`;
  yield {
    work: "Ten containers started and answering, against ten parallel `docker run -d`",
    measured,
    target: "1.5 times",
    met: ratio <= 1.5,
  };
  if (RELEASE_DIR) yield againstRelease("Start of ten containers", start);
  if (canCompare) yield* [against("Start of ten containers", start, 3), against("Stop of ten containers", stop)];
}

async function* measure() {
  execFileSync("ip", ["link", "set", "lo", "up"]);
  const root = mkdtempSync(join(tmpdir(), "bench-containers-"));
  const engine = await startEngine();
  const canCompare = LEAN_QUICKSTART_DIR && !lacks("yq");
  try {
    const both = launchers(root, engine);
    yield* starts(root, engine, both, canCompare);
    if (RELEASE_DIR) yield* dryRunsOfRelease(root, both);
    if (canCompare) yield* dryRuns(root, both);
    else yield { work: "Start, stop and dry run against lean-quickstart", skipped: "LEAN_QUICKSTART_DIR and yq" };
  } finally {
    await engine.remove();
    rmSync(root, { recursive: true });
  }
}

/** lean-quickstart's scripts name public servers, so everything runs in a network namespace with no way out. */
export default async function* rows() {
  if (lacks("dockerd", "unshare", "ip"))
    return yield { work: "Starting containers", skipped: "dockerd, iproute2 and root" };
  const self = [join(PACKAGE_ROOT, "node_modules/.bin/jiti"), join(PACKAGE_ROOT, "bench/containers.bench.ts")];
  for await (const line of execa("unshare", ["-n", ...self, "--isolated"], { stderr: "inherit" }))
    yield JSON.parse(line);
}

if (process.argv.includes("--isolated")) for await (const row of measure()) console.log(JSON.stringify(row));

// What needs no Shadow. test/interop/simulate.test.ts has the runs.
import { chmodSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { silentReporter } from "../../../base/reporter.ts";
import { checkShadow } from "../../../devnet/doctor/shadow.ts";
import { ensurePreload, preloadPath } from "../../../experiments/simulation/setup/preload.ts";
import { processesOf, testNetwork } from "../../support/devnet.ts";
import { tempDir, writeFiles } from "../../support/folders.ts";
import { isInstalled } from "../../support/programs.ts";
import { until } from "../../support/until.ts";

const isLinux = process.platform === "linux" && process.arch === "x64";
const filesOf = (dir) => readdirSync(dir, { recursive: true }).sort();
const simulate = (words, ...more) => ["simulate", ...words.split(" "), ...more];

function program(content) {
  const path = join(tempDir({ program: content }), "program");
  chmodSync(path, 0o755);
  return path;
}

/** A program that claims to be Shadow, and runs `script` in place of a simulation. */
const shadowThat = (script, version = "3.3.0") =>
  program(`#!/bin/bash\ncase $1 in --version) echo "Shadow ${version}" ;; --shm-cleanup) ;; *) ${script} ;; esac\n`);

async function dryRun(net, words, options = {}) {
  const { stdout } = await net.ok(simulate(`--dry-run --json ${words}`), options);
  const { configFile, ...result } = JSON.parse(stdout);
  return { ...result, config: parse(readFileSync(configFile, "utf8")) };
}

test("a dry run gives Shadow the plan's command lines on the asked links, and only reads the network", async () => {
  const odd = ["1e3", "a b\n'c' $(d)"];
  const net = await testNetwork({ clients: { sim: 3 }, rows: { sim_1: { args: odd, env: { ODD: "007" } } } });
  const before = filesOf(net.dir);
  const words = "--slots 10 --latency 80ms --loss 2% --bandwidth 100mbit --shadow-seed 5 --out out";
  const { config, out, repeat } = await dryRun(net, words, { env: { SHADOW_BINARY: "absent", TOKEN: "secret" } });
  expect(filesOf(net.dir)).toEqual(before);
  expect(repeat).toBe(
    `spin-node simulate --json --slots 10 --latency 80ms --loss 2% --bandwidth 100mbit --network-dir ${net.dir} --shadow-seed 5`,
  );
  expect(config.general).toMatchObject({ seed: 5, model_unblocked_syscall_latency: true });
  expect(Object.keys(config.hosts)).toEqual(["monitor", "sim-0", "sim-1", "sim-2"]);
  expect(config.network.use_shortest_path).toBe(false);
  const edges = [
    ...config.network.graph.inline.matchAll(/source (\d+)\s+target (\d+)\s+latency "(\d+) us"\s+packet_loss (\S+)/g),
  ];
  expect(edges.map((edge) => edge.slice(1).map(Number))).toEqual([
    [0, 0, 80_000, 0.02],
    [0, 1, 1000, 0],
    [1, 1, 1000, 0],
  ]);

  const [, planned] = JSON.parse(
    (await net.ok(["start", "--generateGenesis", "--dry-run", "--json", "--network-dir", out])).stdout,
  ).nodes;
  const { processes, ...host } = config.hosts["sim-1"];
  expect(host).toEqual({
    ip_addr: planned.host,
    network_node_id: 0,
    bandwidth_up: "100000000 bit",
    bandwidth_down: "100000000 bit",
  });
  expect(planned.args.slice(-2)).toEqual(odd);
  expect(processes[0].args.slice(5)).toEqual([planned.command, ...planned.args, "--small-packets"]);
  expect(processes[0].environment.ODD).toBe("007");
  expect(JSON.stringify(config)).not.toContain("secret");
  expect(readFileSync(join(out, "genesis/config.yaml"), "utf8")).toMatch(
    /GENESIS_TIME: 946684812\n[\s\S]*ACTIVE_EPOCH: 4\n/,
  );
});

test("the seed alone decides the genesis, and an earlier simulation's folder is replaced only while it holds nothing else", async () => {
  const net = await testNetwork({ clients: { sim: 1 } });
  const genesisFor = async (seed) => {
    const { out } = await dryRun(net, `--slots 4 --out out --shadow-seed ${seed}`);
    return readFileSync(join(out, "genesis/config.yaml"), "utf8");
  };
  const [first, other, again] = [await genesisFor(1), await genesisFor(2), await genesisFor(1)];
  expect([again === first, other === first]).toEqual([true, false]);

  writeFiles(net.root, { "out/data/notes.txt": "mine", "other/genesis/validator-config.yaml": "mine" });
  const before = filesOf(net.root);
  const refusals = {
    out: "holds data/notes.txt",
    other: "holds genesis",
    net: "as it is",
    "net/data/x": "as it is",
    "out/data/notes.txt/x": "is not a folder",
  };
  for (const [out, message] of Object.entries(refusals))
    expect(await net.spin(simulate("--dry-run --out", out))).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining(message),
    });
  expect(filesOf(net.root)).toEqual(before);
});

test("a finished simulation is not started again, and a file deep in its folder is not removed", async () => {
  const net = await testNetwork({ clients: { sim: 1 } });
  const { out } = await dryRun(net, "--slots 4 --out out");
  for (const words of [["start"], ["restart", "--node", "sim_0"], ["status"]])
    expect((await net.spin([...words, "--network-dir", out])).stderr).toContain("This folder holds a simulation");

  writeFiles(out, { "data/.spin-node/node-runs.json": "{}" });
  await dryRun(net, "--slots 4 --out out");
  writeFiles(out, { "data/sim_0/notes.txt": "mine" });
  expect((await net.spin(simulate("--dry-run --out out"))).stderr).toContain("holds data/sim_0/notes.txt");
  expect(readFileSync(join(out, "data/sim_0/notes.txt"), "utf8")).toBe("mine");
});

test("a plugin's needs reach its nodes, and the user's wishes for its proofs", async () => {
  const shadow = {
    args: ["--sim"],
    quicPreload: true,
    stubProofs: { env: { FAKE: "1" } },
    rateFlags: { verify: "--rate" },
  };
  const plugin = `export default { name: "own", binary: process.execPath, anySlotTime: true, args: () => ["run"], shadow: ${JSON.stringify(shadow)} };`;
  const net = await testNetwork({ clients: { own: 1 }, files: { "client-cmds/own-cmd.mjs": plugin } });
  const env = { XDG_CACHE_HOME: join(net.root, "a cache"), CC: "absent-cc" };
  const { stderr } = await net.ok(
    simulate("--dry-run --slots 4 --out out --stub-proofs --proof-rates verify=500,merge=2"),
    { env },
  );
  expect(stderr).toMatch(/own takes no rate for merge[\s\S]*there is no absent-cc\. Install a C compiler/);
  const config = parse(readFileSync(join(net.root, "out/shadow/shadow.yaml"), "utf8"));
  const [{ args, environment }] = config.hosts["own-0"].processes;
  expect(args.slice(6)).toEqual(["run", "--sim", "--rate", "500"]);
  expect(environment).toMatchObject({ FAKE: "1", LD_PRELOAD: expect.stringMatching(/^quic-preload-\w+\.so$/) });
  expect(environment.LD_LIBRARY_PATH).toContain(join(env.XDG_CACHE_HOME, "spin-node/shadow"));
  expect(config.experimental.use_preload_libc).toBe(false);
});

test.skipIf(!isLinux || !isInstalled("cc"))("the preload is compiled once", async () => {
  const variables = { PATH: process.env.PATH, XDG_CACHE_HOME: tempDir() };
  await ensurePreload({ variables, reporter: silentReporter }, ["own"]);
  expect(readFileSync(preloadPath({ variables })).includes("recvmmsg")).toBe(true);
  await ensurePreload({ variables: { ...variables, PATH: "" }, reporter: silentReporter }, ["own"]);
});

test("every node and step that Shadow cannot run is named before anything is written", async () => {
  // The header of a 64-bit ELF file with one segment, which is not that of a loader.
  const header = Buffer.alloc(128);
  header.write("\x7fELF\x02", "latin1");
  for (const [at, value] of Object.entries({ 32: 64, 54: 56, 56: 1, 64: 1 })) header[at] = value;
  const net = await testNetwork({ clients: { gean: 1, ream: 2, sim: 1 }, config: { secondsPerSlot: 4 } });
  const nodes = await net.spin(simulate("--out out --binary", `sim=${program(header)}`));
  expect(nodes.exitCode).toBe(2);
  expect(nodes.stderr).toMatch(/gean_0 cannot be simulated: gean needs a special build\. .*--binary gean=PATH/);
  expect(nodes.stderr).toMatch(/ream_0 and ream_1 cannot be simulated: Shadow cannot run an image.*--binary ream=PATH/);
  expect(nodes.stderr).toMatch(/sim_0 cannot be simulated: .* is linked statically/);

  writeFileSync(
    join(net.root, "s.yaml"),
    "steps:\n- kill: [sim_0]\n- pause: [gean_0]\n- heal\n- restart: { nodes: all, image: x }\n",
  );
  const steps = await net.spin(simulate("--out out --scenario s.yaml"));
  expect(steps.exitCode).toBe(2);
  expect(steps.stderr.match(/\d: The step "\w+"/g)).toEqual([
    '3: The step "pause"',
    '4: The step "heal"',
    '5: The step "restart"',
  ]);

  writeFileSync(join(net.root, "s.yaml"), "steps:\n- wait: 8\n- wait: 40\n");
  expect(await net.spin(simulate("--out out --scenario s.yaml --slots 8"))).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining("s.yaml:3: This step cannot end before slot 48, but the run ends at slot 8."),
  });
  expect(existsSync(join(net.root, "out"))).toBe(false);
});

test("doctor finds Shadow, checks its version, and knows that it needs Linux", async () => {
  const linux = { platform: "linux", arch: "x64" };
  const check = async (SHADOW_BINARY, machine = linux) => {
    const { status, message } = await checkShadow({ variables: { SHADOW_BINARY, PATH: "/nonexistent" } }, machine);
    return `${status}: ${message}`;
  };
  expect(await check(shadowThat(":", "3.10.1"))).toMatch(/^ok: Shadow 3\.10\.1 at /);
  expect(await check(shadowThat(":", "2.5.0"))).toMatch(/^warning: .* is Shadow 2\.5\.0, which is too old/);
  expect(await check(program("#!/bin/sh\necho other"))).toMatch(/^warning: .* with: other$/);
  expect(await check("/absent")).toMatch(/^warning: SHADOW_BINARY names \/absent/);
  expect(await check(undefined)).toMatch(/^skipped: The Shadow simulator is not on PATH/);
  expect(await check(undefined, { platform: "darwin", arch: "arm64" })).toContain(
    "needs Linux on x86-64, and this is macOS",
  );
});

test.skipIf(!isLinux)("a Shadow that fails is no verdict, and its children end with it", async () => {
  const net = await testNetwork({ clients: { sim: 1 } });
  const SHADOW_BINARY = shadowThat('(exec -a "$3" sleep 600) & echo "it broke" >&2; exit 3');
  const { exitCode, stdout } = await net.spin(simulate("--slots 4 --out out --json"), { env: { SHADOW_BINARY } });
  expect([exitCode, JSON.parse(stdout)]).toMatchObject([1, { passed: false, isCutShort: true, status: null }]);
  expect(JSON.parse(stdout).cause).toMatch(/^Shadow ended before the verdict \(exit code 3\)\..*\n {2}│ it broke$/);
  expect(processesOf(net.root)).toEqual([]);
});

test.skipIf(!isLinux).each(["SIGINT", "SIGKILL"])(
  "%s leaves no process, and a folder in use is refused",
  async (signal) => {
    const net = await testNetwork({ clients: { sim: 1 } });
    const env = { SHADOW_BINARY: shadowThat('touch ../../running; exec -a "$3" sleep 600') };
    const running = net.spin(simulate("--slots 4 --out out"), { env });
    await until("Shadow runs", () => existsSync(join(net.root, "running")));
    expect((await net.spin(simulate("--slots 4 --out out"), { env })).stderr).toContain(
      `Process ${running.pid} is simulating in`,
    );
    running.kill(signal);
    const { stdout } = await running;
    expect(stdout.includes("Cut short before the first slot: Interrupted.")).toBe(signal === "SIGINT");
    await until("no process is left", () => processesOf(net.root).length === 0);
  },
);

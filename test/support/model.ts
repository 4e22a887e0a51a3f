// Random commands on two networks, one of binaries and one of containers. After each, spin-node's word is compared
// with the process table and the engine. Everything runs in namespaces of its own, so that `ps` sees nothing else.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import fc from "fast-check";
import { expect, onTestFinished } from "vitest";
import { QUICK_SIM_SETTINGS, starterConfig } from "../../config/render/starter.ts";
import { spinNode } from "./cli.ts";
import { dockerAt, startEngine } from "./engine.ts";
import { tempDir, writeFiles } from "./folders.ts";
import { importImage } from "./images.ts";

const NODES = ["idle_0", "idle_1", "idle_2"];
const STRAY_FILES = ["notes.txt", "genesis/notes.txt", "data/notes.txt", "data/idle_0.backup/chain", "data/mine/db"];
const SERVER = `process.on("SIGTERM", () => process.exit()); require("node:http").createServer((_, answer) => answer.end()).listen(process.argv[1], "127.0.0.1")`;

async function privateMachine() {
  const init = "ip link set lo up; echo; cat; exit";
  const holder = spawn("unshare", ["--net", "--pid", "--mount-proc", "--kill-child", "/bin/busybox", "sh", "-c", init]);
  const ended = once(holder, "exit");
  const end = async () => void (holder.stdin.end() && (await ended));
  onTestFinished(end);
  await Promise.race([once(holder.stdout, "data"), ended.then(() => expect.fail("No namespaces could be made"))]);
  const pid = readFileSync(`/proc/${holder.pid}/task/${holder.pid}/children`, "utf8").trim();
  return { via: ["nsenter", "--target", pid, "--net", "--pid", "--mount"], end };
}

function makeNetwork(root, name, firstPort, flags) {
  const ports = Array.from({ length: 3 * NODES.length }, (_, place) => firstPort + place);
  const args = `["-e", ${JSON.stringify(SERVER)}, "--", node.ports.api, node.dirs.data, "model:${name}:" + node.name]`;
  const dir = join(root, name);
  writeFiles(dir, {
    "genesis/validator-config.yaml": starterConfig({
      clients: [{ client: "idle", count: NODES.length }],
      ports,
      config: { ...QUICK_SIM_SETTINGS, activeEpoch: 10 },
    }),
    "client-cmds/idle-cmd.mjs": `export default { name: "idle", binary: process.execPath, anySlotTime: true, args: (node) => ${args} };`,
    ...Object.fromEntries(STRAY_FILES.map((file) => [file, file])),
  });
  const start = ["start", "--detach", "--skip-leanpoint", "--skip-nemo", "--pull", "never", "--prefix", name, ...flags];
  return { name, dir, start };
}

/** The nodes that are up, by name, as the kernel and the engine show them. */
async function nodesUp({ run, docker }, { name }) {
  const table = await run("ps", "-eww", "-o", "pid=,stat=,args=");
  const frozen = await docker("ps", "--filter", "status=paused", "--format", "{{.Names}}");
  const rows = [...table.matchAll(new RegExp(`^ *(\\d+) +([^Z ]).* model:${name}:(\\w+)$`, "gm"))];
  const entries = rows.map(([, pid, state, node]) => [
    node,
    { pid, isPaused: state === "T" || frozen.includes(`${name}-${node}`) },
  ]);
  const nodes = Object.fromEntries(entries);
  expect(Object.keys(nodes), `no node of ${name} runs twice`).toHaveLength(rows.length);
  return nodes;
}

const without = (nodes, names) => Object.fromEntries(Object.entries(nodes).filter(([name]) => !names.includes(name)));
const fresh = (before, names) => ({
  ...before,
  ...Object.fromEntries(
    names.map((name) => [name, { pid: expect.not.stringMatching(`^${before[name]?.pid}$`), isPaused: false }]),
  ),
});

/** Each step returns the nodes that must be up after it. `node` and `choice` are random. */
const STEPS = {
  async newChain({ ok, net, before }) {
    await ok(...net.start, "--generateGenesis");
    return fresh(before, NODES);
  },
  async start({ ok, net, before }) {
    const down = NODES.filter((name) => !before[name]);
    if (down.length > 0) await ok(...net.start, ...down);
    return fresh(before, down);
  },
  async stopOne({ ok, before, node }) {
    await ok("stop", node);
    return without(before, [node]);
  },
  async stopAll({ ok }) {
    await ok("stop");
    return {};
  },
  async restart({ ok, before, node }) {
    await ok("restart", "--node", node, "--pull", "never");
    return fresh(before, [node]);
  },
  async pauseOrResume({ spin, before, node }) {
    const { exitCode } = await spin(before[node]?.isPaused ? "resume" : "pause", "--node", node);
    expect(exitCode).toBe(before[node] ? 0 : 1);
    return before[node] ? { ...before, [node]: { ...before[node], isPaused: !before[node].isPaused } } : before;
  },
  async kill({ ok, spin, before, node }) {
    await (before[node] ? ok : spin)("kill", "--node", node);
    return without(before, [node]);
  },
  async partitionOrHeal({ ok, world, net, before, node }) {
    const tables = async () => (await world.run("nft", "list", "tables")).split("\n").filter(Boolean).length;
    if (Object.keys(before).length === 0) return before;
    const count = await tables();
    await ok(...(net.isPartitioned ? ["heal"] : ["partition", node]));
    expect(await tables()).toBe(count + (net.isPartitioned ? -1 : 1));
    net.isPartitioned = !net.isPartitioned;
    return before;
  },
  async copy({ world, net, before, node, choice }) {
    const dir = `${net.dir} copy`;
    await world.run("cp", "-a", net.dir, dir);
    const commands = [
      [...net.start, "--generateGenesis"],
      ["stop", "--cleanData"],
      ["kill", "--node", node],
      ["restart", "--node", "all", "--pull", "never"],
      ["heal"],
    ];
    const hadRules = await world.run("nft", "list", "tables");
    await world.spin(dir, ...commands[choice % commands.length]);
    await world.spin(dir, "stop");
    expect(await world.run("nft", "list", "tables")).toBe(hadRules);
    rmSync(dir, { recursive: true });
    return before;
  },
  async rename({ net, before, choice }) {
    const dir = join(net.dir, `../${net.name}'s ${choice}`);
    renameSync(net.dir, dir);
    net.dir = dir;
    return before;
  },
  async killSupervisor({ world, net, before }) {
    const { services } = JSON.parse(readFileSync(join(net.dir, "data/.spin-node/run.json"), "utf8"));
    const table = await world.run("ps", "-eww", "-o", "pid=,args=");
    for (const [, pid, launchId] of table.matchAll(/^ *(\d+) .*supervisor\.js .* (\w+)$/gm)) {
      if (services.some((service) => service.launchId === launchId))
        await world.run("sh", "-c", 'kill -9 "$0" || true', pid);
    }
    return before;
  },
};

async function checkClaims(world, networks) {
  const [listed, ...statuses] = await Promise.all([
    world.spin(undefined, "ps", "--json"),
    ...networks.map(({ dir }) => world.spin(dir, "status", "--json")),
  ]);
  const counts = JSON.parse(listed.stdout).networks.map(({ networkDir, nodeCount }) => [networkDir, nodeCount]);
  const running = networks.map(({ dir, up }) => [dir, Object.keys(up).length]).filter(([, count]) => count > 0);
  expect(Object.fromEntries(counts), "what ps lists").toEqual(Object.fromEntries(running));
  for (const [place, { name, dir, up }] of networks.entries()) {
    const { nodes = [], error } = JSON.parse(statuses[place].stdout);
    expect(error?.code ?? "not-running", error?.message).toBe("not-running");
    const claimed = nodes.filter(({ state }) => !["down", "not-started"].includes(state));
    expect(
      Object.fromEntries(claimed.map((node) => [node.name, node.state === "paused"])),
      `the status of ${name}`,
    ).toEqual(Object.fromEntries(Object.entries(up).map(([node, { isPaused }]) => [node, isPaused])));
    const kept = STRAY_FILES.filter(
      (file) => existsSync(join(dir, file)) && readFileSync(join(dir, file), "utf8") === file,
    );
    expect(kept, `the stray files of ${name}`).toEqual(STRAY_FILES);
  }
}

/** Runs every kind of step `rounds` times, in an order that depends only on `seed`. */
export async function runModel(seed, rounds) {
  const root = tempDir();
  const { via, end } = await privateMachine();
  const engine = await startEngine({
    via,
    flags: ["--exec-opt", "native.cgroupdriver=cgroupfs", "--cgroup-parent", "/"],
  });
  onTestFinished(async () => {
    const left = (await engine.docker("ps", "--all", "--quiet")).split("\n").filter(Boolean);
    if (left.length > 0) await engine.docker("rm", "--force", ...left);
    // nsenter does not pass a signal on, so the engine ends with its namespace.
    await engine.stop();
    await end();
    await engine.remove();
  }, 120_000);
  await importImage(engine.host, "idle:1", {
    programs: { "/node": process.execPath },
    changes: ['ENTRYPOINT ["/node"]'],
  });
  const env = { DOCKER_HOST: engine.host, XDG_STATE_HOME: join(root, "state") };
  const world = {
    run: async (...words) => (await execa(via[0], [...via.slice(1), ...words])).stdout,
    docker: dockerAt(engine.host),
    spin: (dir, ...args) => spinNode(args, { via, env: { ...env, NETWORK_DIR: dir } }),
  };
  const networks = [
    makeNetwork(root, "binaries", 9100, []),
    makeNetwork(root, "containers", 9200, ["--image", "idle=idle:1"]),
  ];

  const kinds = Array.from({ length: rounds }, () => Object.keys(STEPS)).flat();
  const [order] = fc.sample(fc.shuffledSubarray(kinds, { minLength: kinds.length }), {
    seed,
    numRuns: 1,
    unbiased: true,
  });
  const choices = fc.sample(fc.tuple(fc.nat(1), fc.constantFrom(...NODES), fc.nat(999)), {
    seed,
    numRuns: kinds.length,
    unbiased: true,
  });
  const everyNetwork = (kind) => networks.map((_, place) => [kind, place, NODES[0], 0]);
  const steps = [
    ...everyNetwork("newChain"),
    ...order.map((kind, place) => [kind, ...choices[place]]),
    ...everyNetwork("stopAll"),
  ];

  const history = [];
  for (const net of networks) net.up = {};
  for (const [kind, place, node, choice] of steps) {
    const net = networks[place];
    history.push(`${kind} ${net.name} ${node} ${choice}`);
    const spin = (...args) => world.spin(net.dir, ...args);
    const ok = async (...args) => {
      const { exitCode, all } = await spin(...args);
      expect(exitCode, all).toBe(0);
    };
    try {
      const expected = await STEPS[kind]({ world, net, spin, ok, before: net.up, node, choice });
      for (const each of networks) {
        const up = await nodesUp(world, each);
        expect(up, `the nodes of ${each.name}`).toEqual(each === net ? expected : each.up);
        each.up = up;
      }
      // A partition ends with its chain, and with the network's last started node.
      net.isPartitioned &&= "partition" in JSON.parse(readFileSync(join(net.dir, "data/.spin-node/run.json"), "utf8"));
      await checkClaims(world, networks);
    } catch (error) {
      error.message = `With seed ${seed}, after:\n  ${history.join("\n  ")}\n${error.message}`;
      throw error;
    }
  }
  expect(await world.docker("ps", "--all", "--quiet")).toBe("");
  expect(await world.run("nft", "list", "tables")).toBe("");
  expect(await world.run("ps", "-eww", "-o", "args=")).not.toMatch(/supervisor\.js/);
}

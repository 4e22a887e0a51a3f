// Three stand-ins ran for ten slots. Then sim_1 was stopped and sim_2 killed, and the folder was copied while sim_0 and
// the checkpoint server ran. The key cache, an upstreams.json and the bundle are of the same run.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { readUpstreamsFile } from "../../monitor/server/upstreams-file.ts";
import { unpackBundle } from "../support/archive.ts";
import { writeFiles } from "../support/folders.ts";
import { restore, storedPath } from "./restore.ts";

const GENESIS_TIME = 1_797_844_003;
const GENESIS_ROOT = "0x2c93401a18fe03da9ae1758c99cd6651d330a6c372b8df0f2a60d63b7c865f7f";
const stored = () => restore("0.1.0", GENESIS_TIME + 12);

test("status reads the run record, and tells how each node ended", async () => {
  const { nodes, quorum, findings } = await (await stored()).status();
  expect(nodes).toMatchObject([
    { name: "sim_0", state: "down", validators: [0, 2], isAggregator: true },
    { name: "sim_1", state: "not-started", isStopped: true, validators: [1], isAggregator: false },
    { name: "sim_2", state: "down", validators: [] },
  ]);
  expect(quorum).toEqual({ online: 0, needed: 2, total: 3 });
  expect(findings.map(({ message }) => message)).toContainEqual(expect.stringContaining("sim_2 is down (killed)"));
});

test("timeline gives every slot with all its fields", async () => {
  const net = await stored();
  const lines = net.read("data/.spin-node/timeline.jsonl").trim().split("\n");
  const timeline = await net.json("timeline");
  expect(timeline).toMatchObject({ genesisRoot: GENESIS_ROOT, genesisTime: GENESIS_TIME, secondsPerSlot: 1 });
  expect(timeline.slots).toHaveLength(10);
  expect(timeline.slots).toMatchObject(lines.slice(1).map((line) => JSON.parse(line)));
  expect(timeline.clients).toMatchObject([{ client: "sim", proposals: 10, missed: 1, worstDelayMs: 239 }]);
});

test("logs and bundle find the stopped node too", async () => {
  const net = await stored();
  expect((await net.ok(["logs", "--node", "sim_1"])).stdout).toContain("slot 7  head 7 (4a94bb33)");
  const files = unpackBundle((await net.json("bundle")).file);
  expect(JSON.parse(files["bundle.json"])).toMatchObject({ chain: { genesisRoot: GENESIS_ROOT }, notes: [] });
  const names = JSON.parse(files["commands.json"]).map(({ name }) => name);
  expect(names.sort()).toEqual(["leanpoint", "sim_0", "sim_1", "sim_2"]);
});

/** Every field of a JSON value, as `nodes.name: string`. An array's items count as one. */
function fieldsOf(value, path = "") {
  if (value === null) return [];
  if (typeof value !== "object") return [`${path}: ${typeof value}`];
  return Object.entries(value).flatMap(([key, inner]) =>
    fieldsOf(inner, Array.isArray(value) ? path : `${path}.${key}`),
  );
}

test("a bundle has every file and every JSON field of the release's bundle", async () => {
  const released = unpackBundle(storedPath("0.1.0/bundle.tar.gz"));
  const files = unpackBundle((await (await stored()).json("bundle")).file);
  expect(Object.keys(released)).toHaveLength(16);
  expect(Object.keys(files)).toEqual(expect.arrayContaining(Object.keys(released)));
  for (const [name, content] of Object.entries(released)) {
    if (name.endsWith(".json")) {
      const fields = fieldsOf(JSON.parse(files[name]));
      const missing = fieldsOf(JSON.parse(content)).filter((field) => !fields.includes(field));
      expect(missing, name).toEqual([]);
    } else if (!/(nodes|validator-config)\.yaml$/.test(name)) {
      // The other two hold ports, which differ in this copy.
      expect(files[name], name).toEqual(content);
    }
  }
});

test("the keys verify, and the cache gives the same ones back", async () => {
  const net = await stored();
  expect(await net.json("keys", "verify")).toMatchObject({ ok: true, scheme: "blake2s", keyCount: 6, faults: [] });
  const manifest = () => net.read("genesis/hash-sig-keys/validator-keys-manifest.yaml");
  const before = manifest().match(/0x[\da-f]{64}/g);
  expect(before).toHaveLength(6);
  rmSync(join(net.dir, "genesis/hash-sig-keys"), { recursive: true });
  await net.start();
  expect(manifest().match(/0x[\da-f]{64}/g)).toEqual(before);
});

test.skipIf(process.platform !== "linux")("--stop ends a node that the release left running", async () => {
  const net = await stored();
  const node = spawn("sleep", ["600"], { detached: true });
  onTestFinished(() => node.kill("SIGKILL"));
  // As the release names a process: by the boot, and the ticks from then to its start.
  const boot = readFileSync("/proc/sys/kernel/random/boot_id", "utf8").slice(0, 8);
  const ticks = readFileSync(`/proc/${node.pid}/stat`, "utf8").split(" ")[21];
  const file = "data/.spin-node/observed/sim_0.1b6a9f8b.json";
  const observation = net.read(file).replace(/(?<="pid":)\d+/, node.pid);
  writeFiles(net.dir, { [file]: observation.replace(/(?<="startTime":")[^"]+/, `${boot}-${ticks}`) });

  const ended = once(node, "exit");
  expect((await net.ok(["--stop"])).stdout).toContain("sim_0");
  expect(await ended).toEqual([null, "SIGTERM"]);
  expect(net.record().services).toEqual([]);
});

test.each([
  ["restart", ["restart", "--node", "sim_0,sim_1,sim_2"]],
  ["a start", ["--node", "all", "--detach"]],
])("%s goes on with the stored genesis and chain", async (_how, args) => {
  const net = await stored();
  await net.ok(args);
  expect((await net.finalizes(11)).quorum.online).toBe(3);
  expect(net.record().chain.genesisRoot).toBe(GENESIS_ROOT);
  expect(net.read("data/sim_1/stdout.log")).toMatch(/validators 1, head [78] \(\w+\), finalized [45]/);
});

test("upstreams.json gives the network that the run record has", async () => {
  const net = await stored();
  const { chain, nodes } = net.record();
  expect(readUpstreamsFile(join(net.root, "upstreams.json"), expect.unreachable)).toMatchObject({
    ...chain,
    nodes: nodes.map(({ p2p, ...facts }) => facts),
  });
});

import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { PACKAGE_ROOT } from "../../../base/package-paths.ts";
import { silentReporter } from "../../../base/reporter.ts";
import { triageNetwork } from "../../../devnet/triage/network.ts";
import { unpackBundle } from "../../support/archive.ts";
import { spinNode } from "../../support/cli.ts";
import { testNetwork } from "../../support/devnet.ts";
import { tempDir } from "../../support/folders.ts";
import { until } from "../../support/until.ts";

const OLD_BUNDLE = join(PACKAGE_ROOT, "test/stored/releases/0.1.0/bundle.tar.gz");

async function triage(cwd, ...args) {
  const { exitCode, stdout, stderr } = await spinNode(["triage", ...args, "--json"], { cwd });
  return { exitCode, stderr, ...JSON.parse(stdout) };
}

test("a bundle of release 0.1.0 opens, without its sidecar, and a cut copy says so", async () => {
  const dir = tempDir({ "cut.tgz": readFileSync(OLD_BUNDLE).subarray(0, -600), "text.tgz": "no archive" });
  const { exitCode, nodes, rejectedBlocks } = await triage(dir, OLD_BUNDLE);
  expect([exitCode, rejectedBlocks]).toEqual([0, []]);
  expect(nodes.map(({ name, client, lines }) => `${name} ${client} ${lines}`)).toEqual([
    "sim_0 sim 15",
    "sim_1 sim 12",
    "sim_2 sim 12",
  ]);
  expect(await triage(dir, "cut.tgz")).toMatchObject({ exitCode: 1, unread: [expect.stringContaining("is damaged")] });
  for (const [path, reason] of [
    ["text.tgz", /no \.tar\.gz archive/],
    ["missing", /does not exist/],
    [".", /no logs in/],
  ])
    expect(await spinNode(["triage", path], { cwd: dir })).toMatchObject({
      exitCode: 2,
      stderr: expect.stringMatching(reason),
    });
});

test("a folder of logs: rotated, packed, huge and broken, with a plugin's format", async () => {
  const dir = tempDir({
    "logs/mine_0.log.2.gz": gzipSync("10:00:01 E first\n10:00:02 I checking 7 abcdef12\n"),
    "logs/mine_0.log.1": "10:00:03 W refused: bad\x1b]0;title\x07\x1b[2J\x08 seal\n",
    "logs/mine_0.log": Buffer.concat([
      Buffer.from("10:00:04 E "),
      Buffer.alloc(10e6, 0xff),
      Buffer.from("\npanic: at last"),
    ]),
    "logs/mine_1/stdout.log": "10:00:02 I checking 7 abcdef12\n",
    "logs/mine_1/000004.log": "ERROR of a database",
    "logs/client-cmds/mine-cmd.mjs": "throw new Error('a plugin among the logs ran')",
    "plugins/mine-cmd.mjs": String.raw`export default { name: "mine", args: () => [], logs: {
      entry: /^(?<time>\S+) (?<level>[IWE]) /, importsSilently: true,
      checking: [/checking (?<slot>\d+) (?<root>\w+)/], rejected: [/refused: (?<reason>.*)/] } };`,
    "wrong/mine-cmd.mjs": 'export default { name: "mine", args: () => [], logs: { rejected: [/refused/g] } };',
  });
  const result = await triage(dir, "logs", "--client-cmds", "plugins");
  expect(result).toMatchObject({
    exitCode: 1,
    stderr: "",
    nodes: [
      {
        name: "mine_0",
        client: "mine",
        lines: 5,
        firstError: "10:00:01 E first",
        crashes: [{ time: "10:00:04", text: "panic: at last" }],
      },
      { name: "mine_1", lines: 1, messages: [] },
    ],
    rejectedBlocks: [{ slot: 7, importedBy: ["mine_1"], rejectedBy: [{ node: "mine_0", reason: "bad\ufffd seal" }] }],
  });
  const { stdout, stderr } = await spinNode(["triage", "logs", "--client-cmds", "wrong"], { cwd: dir });
  expect(stderr).toMatch(/read without its format.*logs\.rejected.*without the flags g and y/s);
  expect(stdout).toMatch(/mine_0 crashed after 10:00:04:\n +panic: at last.*format of mine_0 and mine_1 is unknown/s);
  execFileSync("tar", ["-czf", "logs.tgz", "logs"], { cwd: dir });
  expect((await triage(dir, "logs.tgz")).nodes).toMatchObject([
    { name: "mine_0", lines: 5 },
    { name: "mine_1", lines: 1 },
  ]);
});

test("a network with bad blocks and a dead node: triage, wait, a scenario and the bundle all say so", async () => {
  const net = await testNetwork({ clients: { sim: 3 }, rows: { sim_1: { args: ["--bad-blocks"] } } });
  await net.start();
  await until("a block is rejected", () =>
    ["sim_0", "sim_2"].every((name) => net.read(`data/${name}/stdout.log`).includes("rejected block")),
  );
  const pid = execFileSync("pgrep", ["-f", `data-dir ${net.dir}/data/sim_2`], { encoding: "utf8" });
  process.kill(Number(pid), "SIGKILL");
  const summary =
    /The logs show:\n {2}- sim_2 crashed: The process ended: signal SIGKILL.*\n {2}- sim_0, sim_1 and sim_2 rejected .*state root/;

  const waited = await net.spin(["wait", "--finalized", "1000", "--timeout", "1"]);
  expect([waited.exitCode, waited.stdout]).toEqual([1, expect.stringMatching(summary)]);
  const live = await triage(net.root, net.dir);
  const { slot } = live.rejectedBlocks[0];
  expect([live.exitCode, slot % 3]).toEqual([1, 1]);
  expect(live.rejectedBlocks[0]).toMatchObject({ proposer: 1, proposedBy: "sim_1", importedBy: [] });

  const context = { layout: net.layout, cwd: net.root, variables: {}, reporter: silentReporter };
  expect((await triageNetwork(context, { timeoutMs: 0 })).unread).toEqual([expect.stringContaining("no time to read")]);

  writeFileSync(join(net.root, "s.yaml"), "steps:\n  - expect: { finalized: 1000, within: 1 }\n");
  expect((await net.spin(["scenario", "s.yaml"])).stderr).toMatch(summary);

  expect((await net.ok(["bundle", "--out", "b.tgz"])).stdout).toMatch(summary);
  expect(String(unpackBundle(join(net.root, "b.tgz"))["triage.txt"])).toMatch(summary);
  const packed = await triage(net.root, "b.tgz");
  expect(packed.rejectedBlocks[0]).toEqual(live.rejectedBlocks[0]);
  expect(packed.nodes.map(({ crashes }) => crashes)).toEqual(live.nodes.map(({ crashes }) => crashes));
});

const GO_PANIC = ["panic: runtime error: index out of range", "", "goroutine 1 [running]:", '\tmain.go:7 "x"'];
const inDockerFile = (line) => JSON.stringify({ log: `${line}\n`, stream: "stderr", time: "2026-01-01T00:00:01Z" });

test.each([
  ["docker compose", (line) => `gean_0-1  | ${line}`],
  ["docker compose in colour", (line) => `\x1b[36mgean_0  | \x1b[0m${line}`],
  ["journalctl", (line) => `Jan 01 00:00:01 host gean[12]: ${line}`],
  ["journalctl -o short-iso", (line) => `2026-01-01T00:00:01+0000 host gean[12]: ${line}`],
  ["Docker's JSON file", inDockerFile],
])("a crash is found in the lines of %s", async (_, wrap) => {
  const dir = tempDir({ "gean_0.log": ["-- a heading --", ...GO_PANIC.map(wrap)].join("\n") });
  const plain = await triage(tempDir({ "gean_0.log": GO_PANIC.join("\n") }), "gean_0.log");
  expect(plain.nodes[0].crashes).toHaveLength(1);
  expect(await triage(dir, "gean_0.log")).toMatchObject({
    exitCode: 1,
    nodes: [{ name: "gean_0", client: "gean", crashes: plain.nodes[0].crashes }],
  });
});

test("the output of `logs` is split by node, and a level before a bar is no node", async () => {
  const lines = GO_PANIC.flatMap((line) => [`gean_1  | ${line}`, "ream_10 | all is well"]);
  const dir = tempDir({ "all.log": lines.join("\n"), "a.log": "INFO | hello\nERROR | broken\n" });
  const counts = async (file) =>
    (await triage(dir, file)).nodes.map((node) => [node.name, node.lines, node.crashes.length]);
  expect(await counts("all.log")).toEqual([
    ["gean_1", 4, 1],
    ["ream_10", 4, 0],
  ]);
  expect(await counts("a.log")).toEqual([["a", 2, 0]]);
});

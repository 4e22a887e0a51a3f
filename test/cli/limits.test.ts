import { existsSync, readdirSync, readFileSync, statSync, symlinkSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { appendToLog } from "../../base/files/rotate.ts";
import { replaceOldestRuns } from "../../cli/run/old-runs.ts";
import { fakeNetwork } from "../monitor/fake-network.ts";
import { recordAsRunning } from "../monitor/fake-record.ts";
import { spinNode } from "../support/cli.ts";
import { testNetwork } from "../support/devnet.ts";
import { tempDir } from "../support/folders.ts";

const FEW_FILES = ["sh", "-c", 'ulimit -n 256; exec "$@"', "sh"];
const START = ["--node", "all", "--generateGenesis"];

test("every file that a user can name is refused past its limit", async () => {
  const net = await testNetwork({ clients: { sim: 1 }, files: { huge: "" } });
  const plugins = tempDir({ "big-cmd.ts": "" });
  for (const file of [join(net.dir, "huge"), join(plugins, "big-cmd.ts")]) truncateSync(file, 2 ** 33);
  symlinkSync("/dev/zero", join(plugins, "endless-cmd.sh"));
  const commands = [
    [...START, "--validatorConfig", "/dev/zero", "--dry-run"],
    [...START, "--validatorConfig", join(net.dir, "huge"), "--logs"],
    ["scenario", "/dev/zero"],
    ["serve", "--port", "0", "--upstreams-config", "/dev/zero"],
    ["clients", "--client-cmds", plugins],
  ];
  for (const args of commands)
    expect((await net.spin(args)).all, args.join(" ")).toMatch(/larger than the limit of 10 MB/);
});

test("a large file of genesis/ is not copied for the nodes, and the start says so", async () => {
  const net = await testNetwork({ clients: { sim: 1 }, files: { "genesis/old.tar": "", "genesis/peers.txt": "a" } });
  truncateSync(join(net.layout.genesisDir, "old.tar"), 51 * 2 ** 20);
  expect((await net.start()).stderr).toMatch(/old.tar is larger than the limit of 50 MB/);
  expect(["old.tar", "peers.txt"].map((name) => existsSync(join(net.layout.stagedDir, name)))).toEqual([false, true]);
});

test("a start that would run out of open files is refused before it changes anything", async () => {
  const net = await testNetwork({ clients: { sim: 60 }, via: FEW_FILES });
  expect((await net.spin(START)).stderr).toMatch(/60 nodes needs up to \d+ open files, and the limit is 256. Raise/);
  expect(readdirSync(net.layout.genesisDir)).toEqual(["validator-config.yaml"]);
});

test("`status` blames no node for a connection that it could not open", async () => {
  const { networkDir } = recordAsRunning(tempDir(), (await fakeNetwork({ count: 100 })).network);
  const { all } = await spinNode(["status", "--network-dir", networkDir], { via: FEW_FILES });
  expect(all).toMatch(/^error: Asking 100 nodes needs up to 364 open files, and the limit is 256/);
});

test("a rotated log keeps its file, and the lines before it in one more", () => {
  const file = join(tempDir({ "a.log": "" }), "a.log");
  const { ino } = statSync(file);
  for (let line = 10; line < 35; line++) appendToLog(file, `${line}\n`, 30);
  expect([`${file}.1`, file].map((each) => readFileSync(each, "utf8").slice(0, 2))).toEqual(["20", "30"]);
  expect([statSync(file).ino, statSync(`${file}.1`).size]).toEqual([ino, 30]);
});

test("--logs keeps the files of 50 runs, and removes nothing that it did not write", () => {
  const dir = tempDir({ "local-run-01-01-2026-00-00.log": "lean-quickstart's" });
  for (let run = 0; run < 52; run++) {
    const files = [`${run}.log`, `${run}.yaml`].map((name) => join(dir, name));
    replaceOldestRuns(dir, files);
    for (const file of [...files, `${files[0]}.1`]) writeFileSync(file, "");
  }
  const names = readdirSync(dir);
  expect(names.filter((name) => /^[012]\./.test(name))).toEqual(["2.log", "2.log.1", "2.yaml"]);
  expect(names).toContain("local-run-01-01-2026-00-00.log");
});

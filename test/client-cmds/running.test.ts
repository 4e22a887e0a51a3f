import { existsSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { builtFile } from "../../base/package-paths.ts";
import { testNetwork } from "../support/devnet.ts";
import { tempDir } from "../support/folders.ts";
import { until } from "../support/until.ts";
import { documentedPlugin, isRunning } from "./support.ts";

test("the documented script and module run the stand-in to finality, from a folder with a space", async () => {
  const module = documentedPlugin("myclient-cmd.ts").replace('name: "myclient",', 'name: "typed", anySlotTime: true,');
  const net = await testNetwork({
    folder: "my net",
    clients: { myclient: 2, typed: 1 },
    env: { TMPDIR: tempDir() },
    files: {
      "client-cmds/myclient-cmd.sh": `${documentedPlugin("myclient-cmd.sh")}\ngrep GENESIS_TIME $configDir/config.yaml > $itemDataDir/seen\n`,
      "client-cmds/typed-cmd.ts": module,
    },
  });
  const binary = join(net.root, "myclient/target/release/myclient");
  mkdirSync(dirname(binary), { recursive: true });
  symlinkSync(builtFile("sim/sim.js"), binary);

  const before = readdirSync(net.dir, { recursive: true });
  await net.ok(["--node", "all", "--mode", "binary", "--dry-run"]);
  expect(readdirSync(net.dir, { recursive: true })).toEqual(before);

  await net.start("--mode", "binary", "--binary", `typed=${binary}`);
  const { nodes } = await net.finalizes();
  expect(nodes.map(({ name }) => name)).toEqual(["myclient_0", "myclient_1", "typed_0"]);
  expect(net.read("genesis/config.yaml")).toContain(net.read("data/myclient_0/seen"));
  expect(net.read("data/myclient_0/seen")).toMatch(/^GENESIS_TIME: \d{10}\n$/);
});

test.each(["SIGINT", "SIGKILL"])("a script that hangs ends when spin-node gets %s", async (signal) => {
  const net = await testNetwork({
    clients: { slow: 1 },
    env: { TMPDIR: tempDir(), SPIN_NODE_SCRIPT_TIMEOUT: "600" },
    files: { "client-cmds/slow-cmd.sh": "sleep 600 & echo $! > net/pid.new; mv net/pid.new net/pid; wait" },
  });
  const command = net.spin(["--node", "all", "--generateGenesis"]);
  await until("the script runs", () => existsSync(join(net.dir, "pid")));
  command.kill(signal);
  expect((await command).all).not.toMatch(/\n\s+at /);
  await until("its program has ended", () => !isRunning(net.read("pid").trim()));
});

import { chmodSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { PACKAGE_ROOT } from "../../../base/package-paths.ts";
import { windowCommand } from "../../../cli/run/popup.ts";
import { testNetwork } from "../../support/devnet.ts";
import { scriptClient } from "../../support/fake-client.ts";
import { tempDir } from "../../support/folders.ts";
import { testPorts } from "../../support/ports.ts";
import { until } from "../../support/until.ts";

const idleNetwork = (options) => testNetwork({ clients: { idle: 2 }, files: scriptClient("idle"), ...options });

test("a window opens in tmux, in macOS Terminal, or in the first desktop terminal found", () => {
  const PATH = tempDir({ xterm: "", konsole: "" });
  for (const name of readdirSync(PATH)) chmodSync(join(PATH, name), 0o755);
  const open = (variables, platform = "linux") =>
    windowCommand("a_0", ["show", "my net;"], { PATH, ...variables }, platform);
  expect(open({ TMUX: "1", DISPLAY: ":0" })).toEqual(["tmux", "new-window", "-d", "-n", "a_0", "exec show 'my net;'"]);
  expect(open({ DISPLAY: ":0" })).toEqual(["konsole", "-e", "show", "my net;"]);
  expect(open({}, "darwin").slice(-2)).toEqual(["end run", "show 'my net;'"]);
  expect(open({})).toBeUndefined();
});

test("--logs keeps the output, the config and a line for each end of the run", async () => {
  const net = await idleNetwork();
  const { stdout } = await net.start("--logs", "--network", net.prefix);
  const [, file, stamp] = /^Logging to (.*local-run-(\d\d-\d\d-\d{4}-\d\d-\d\d)\.log)$/m.exec(stdout);
  const copy = join(PACKAGE_ROOT, "tmp", `${net.prefix}-${stamp}.yaml`);
  onTestFinished(() => void [file, copy].map((path) => rmSync(path)));
  expect(readFileSync(file, "utf8")).toContain(stdout);
  expect(readFileSync(copy, "utf8")).toBe(net.read("genesis/validator-config.yaml"));
  expect(readFileSync(join(PACKAGE_ROOT, "tmp/devnet.log"), "utf8")).toMatch(
    new RegExp(`START .*--network ${net.prefix}\n.*END exit code 0`),
  );
  expect(net.record().chain.name).toBe(net.prefix);
});

test("the checkpoint server starts with the first node, is shared, and ends with the last", async () => {
  const [port] = await testPorts(1);
  const env = { LEANPOINT_SYNC_DISABLED: undefined, LEANPOINT_HOST_PORT: String(port) };
  const [net, rival] = [await idleNetwork({ env }), await idleNetwork({ env })];
  const answers = () =>
    fetch(`http://127.0.0.1:${port}/status`).then(
      ({ ok }) => ok,
      () => false,
    );
  const { sidecars } = JSON.parse((await net.ok(["--node", "idle_0", "--detach", "--json"])).stdout);
  expect(sidecars).toEqual([{ name: "leanpoint", url: `http://127.0.0.1:${port}` }]);
  await until("the server answers", answers);
  expect((await rival.start()).stderr).toContain(`port ${port} is in use`);

  expect((await net.ok(["--node", "idle_1", "--detach"])).stderr).toBe("");
  expect((await net.ok(["--stop", "--node", "idle_0"])).stdout).toBe("Stopped idle_0.");
  expect(await answers()).toBe(true);
  expect((await net.ok(["--stop", "--node", "idle_1"])).stdout).toBe("Stopped leanpoint and idle_1.");
  expect([await answers(), net.processes()]).toEqual([false, []]);
});

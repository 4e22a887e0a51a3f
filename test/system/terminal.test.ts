import { execa } from "execa";
import { describe, expect, onTestFinished, test } from "vitest";
import { builtFile } from "../../base/package-paths.ts";
import { isPortFree } from "../../base/ports.ts";
import { shellLine } from "../../base/wording.ts";
import { testNetwork } from "../support/devnet.ts";
import { scriptClient } from "../support/fake-client.ts";
import { lacks } from "../support/programs.ts";
import { until } from "../support/until.ts";

/** Types a spin-node command into a shell inside a tmux server of its own. */
async function inTmux(net, args) {
  const env = { ...net.env, XDG_CACHE_HOME: net.root, TMUX: undefined, CI: undefined };
  const tmux = async (...words) =>
    (await execa("tmux", ["-S", `${net.root}/tmux`, ...words], { env, cwd: net.root })).stdout;
  await tmux("-f", "/dev/null", "new-session", "-d", "-x", "200", "-y", "60", "-n", "main", "sh");
  onTestFinished(() => tmux("kill-server").catch(() => {}));
  await tmux(
    "send-keys",
    "-t",
    "main",
    `${shellLine([process.execPath, builtFile("cli/bin/spin-node.js"), ...args])}; echo "exit=$?"`,
    "Enter",
  );
  const screen = (window) => tmux("capture-pane", "-p", "-t", window).catch(() => "");
  const shows = (window, pattern) =>
    until(`${window} shows ${pattern}`, async () => pattern.test(await screen(window)));
  return { tmux, screen, shows };
}

const talkers = () =>
  testNetwork({
    clients: { idle: 2 },
    folder: "my net",
    files: scriptClient("idle", 'console.log("hello from", process.argv[2]);'),
  });

describe.skipIf(lacks("tmux"))("in a terminal", () => {
  test("--popupTerminal gives each node a tmux window, and Ctrl-C closes them", async () => {
    const net = await talkers();
    const { tmux, screen, shows } = await inTmux(net, ["--node", "all", "--popupTerminal"]);
    await shows("main", /Ctrl-C stops the nodes/);
    for (const name of ["idle_0", "idle_1"]) await shows(name, new RegExp(`hello from .*${name}`));
    expect(await screen("main")).not.toContain("hello from");

    await tmux("send-keys", "-t", "main", "C-c");
    await shows("main", /Stopped idle_0 and idle_1/);
    await until("only the first window is left", async () => (await tmux("list-windows", "-F", "#W")) === "main");
    expect(net.processes()).toEqual([]);
  });

  test("closing the terminal stops the nodes", async () => {
    const net = await talkers();
    const { tmux, shows } = await inTmux(net, ["--node", "all"]);
    await shows("main", /idle_1 \| hello from/);
    const port = net.record().services[0].spec.ports[1];
    await tmux("kill-server");
    await until("the record is empty", () => net.record().services.length === 0);
    await until("no process is left", () => net.processes().length === 0);
    expect(await isPortFree(port)).toBe(true);
  });
});

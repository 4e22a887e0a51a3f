import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { QUICK_SIM_SETTINGS, starterConfig } from "../../config/render/starter.ts";
import { layoutOf } from "../../devnet/state/layout.ts";
import { readRecord } from "../../devnet/state/record.ts";
import { spinNode } from "./cli.ts";
import { dockerAt } from "./engine.ts";
import { tempDir, writeFiles } from "./folders.ts";
import { networkPorts } from "./ports.ts";
import { until } from "./until.ts";

/** The command lines of the live processes that name `dir`: nodes, supervisors and sidecars all do. */
export function processesOf(dir) {
  const lines = spawnSync("ps", ["-axww", "-o", "stat=,command="], { encoding: "utf8" }).stdout.split("\n");
  return lines.filter((line) => line.includes(dir) && !line.trim().startsWith("Z"));
}

/**
 * A network folder with free ports and quick keys, stopped and removed when the test ends.
 * `clients` counts nodes by client; `rows` adds keys to rows, by node name; `config` and `overrides` are the file's
 * `config:` and `clients:`; `files` go into the folder. The checkpoint server is off unless `env` turns it on.
 * `via` is a command that runs each of its commands, such as a namespace's.
 */
export async function testNetwork({
  clients = { sim: 4 },
  config = {},
  overrides = {},
  rows = {},
  files = {},
  env = {},
  folder = "net",
  via = [],
} = {}) {
  const root = tempDir();
  const dir = join(root, folder);
  const list = Object.entries(clients).map(([client, count]) => ({ client, count }));
  const ports = await networkPorts(list.reduce((sum, { count }) => sum + count, 0));
  let text = starterConfig({
    clients: list,
    ports,
    overrides,
    config: { ...QUICK_SIM_SETTINGS, activeEpoch: 10, ...config },
  });
  for (const [name, keys] of Object.entries(rows)) {
    const lines = Object.entries(keys).map(([key, value]) => `\n    ${key}: ${JSON.stringify(value)}`);
    text = text.replace(new RegExp(`- name: "?${name}"?$`, "m"), (row) => row + lines.join(""));
  }
  writeFiles(dir, { "genesis/validator-config.yaml": text, ...files });

  const layout = layoutOf(dir);
  const fullEnv = { NETWORK_DIR: dir, LEANPOINT_SYNC_DISABLED: "1", NEMO_SYNC_DISABLED: "1", ...env };
  const commands = [];
  const spin = (args, options = {}) => {
    const command = spinNode(args, { cwd: root, via, ...options, env: { ...fullEnv, ...options.env } });
    commands.push(command);
    return command;
  };
  /** Runs a command that must succeed. */
  const ok = async (args, options = {}) => {
    const result = await spin(args, options);
    expect(result.exitCode, `spin-node ${args.join(" ")}\n${result.all}`).toBe(0);
    return result;
  };
  // Registered after the folder's removal, so it runs before it.
  onTestFinished(async () => {
    for (const command of commands) command.kill("SIGKILL");
    // Whatever starts a node makes this folder first.
    if (existsSync(layout.dataDir)) await spin(["--stop"]);
  });

  return {
    root,
    dir,
    layout,
    env: fullEnv,
    /** For `--prefix`, since test files share one engine. */
    prefix: basename(root),
    spin,
    ok,
    /** Starts all nodes on a new genesis, in the background. */
    start: (...flags) => ok(["--node", "all", "--generateGenesis", "--detach", "--prefix", basename(root), ...flags]),
    /** Starts a command, for its output to be watched: `await run.shows(/…/)`, then `run.child.kill()` or `await run.child`. */
    foreground(args, options = {}) {
      const child = spin(args, options);
      let output = "";
      child.all.on("data", (chunk) => {
        output += chunk;
      });
      const shows = (pattern) =>
        until(`the output matches ${pattern}`, () => pattern.test(output)).catch((error) => {
          throw new Error(`${error.message}:\n${output}`);
        });
      return { child, shows, output: () => output };
    },
    /** Gives the status once every started node has finalized `slot`. */
    finalizes: async (slot = 1) =>
      JSON.parse((await ok(["wait", "--finalized", String(slot), "--timeout", "150", "--json"])).stdout),
    status: async () => JSON.parse((await spin(["status", "--json"])).stdout),
    record: () => readRecord(layout),
    read: (path) => readFileSync(join(dir, path), "utf8"),
    /** The names of its containers, running or not. */
    containers: async () => {
      const names = await dockerAt(fullEnv.DOCKER_HOST)(
        "ps",
        "-a",
        "--filter",
        `label=spin-node.network=${dir}`,
        "--format",
        "{{.Names}}",
      );
      return names.split("\n").filter(Boolean).sort();
    },
    processes: () => processesOf(dir),
  };
}

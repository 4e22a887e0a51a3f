import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, realpathSync } from "node:fs";
import { readdir, rm } from "node:fs/promises";
import type { Socket } from "node:net";
import { homedir, tmpdir } from "node:os";
import { basename, join } from "node:path";
import { SpinNodeError } from "../base/errors.ts";
import { builtFile } from "../base/package-paths.ts";
import { PLUGIN_FOLDER } from "../client-cmds/plugins/find.ts";
import { ConfigError } from "../config/yaml/problems.ts";
import type { Context, Layout, Variables } from "../devnet/context.ts";
import { stopServices } from "../devnet/lifecycle/stop.ts";
import { runnerFor } from "../devnet/runners/table.ts";
import { layoutOf } from "../devnet/state/layout.ts";

// A waiting shell uses almost no memory. The command reaches it as arguments, never as text to parse.
const AFTER_END_OF_INPUT = ["-c", 'read -r _; exec "$@"', "sh"];

const FOLDER_PREFIX = "spin-node-devnet-";

export function isTemporary(networkDir: string): boolean {
  return basename(networkDir).startsWith(FOLDER_PREFIX);
}

export function temporaryLayout({ TMPDIR }: Variables): Layout {
  return layoutOf(realpathSync(mkdtempSync(join(TMPDIR || tmpdir(), FOLDER_PREFIX))));
}

export function temporaryLayoutInHome({ HOME }: Variables): Layout {
  const parent = join(HOME || homedir(), ".cache/spin-node");
  mkdirSync(parent, { recursive: true });
  return temporaryLayout({ TMPDIR: parent });
}

/**
 * Starts the reaper, which discards the network when this process ends, even by SIGKILL: the system then closes the
 * pipe that the reaper waits on. Returns a function that cancels this.
 */
export async function discardAtExit({ layout, variables }: Context): Promise<() => void> {
  const command = [process.execPath, builtFile("cli/bin/reaper.js"), layout.networkDir];
  const reaper = spawn("/bin/sh", [...AFTER_END_OF_INPUT, ...command], {
    cwd: "/",
    env: variables,
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
  });
  await once(reaper, "spawn");
  reaper.unref();
  (reaper.stdin as Socket).unref();
  return () => void reaper.kill("SIGKILL");
}

/** Stops whatever runs from a temporary folder, and removes it. */
export async function discardNetwork(context: Context): Promise<void> {
  await stopServices(context, () => true);
  // The runner can also remove what a container wrote as root.
  const folders = await readdir(context.layout.dataDir).catch(() => []);
  await runnerFor(context).wipe(folders.filter((name) => !name.startsWith(".")));
  await rm(context.layout.networkDir, { recursive: true, force: true, maxRetries: 5 });
}

/** The temporary folder is gone by the time the caller sees the error, so the message names the options instead. */
export function withoutFolder(error: unknown, { networkDir, configFile }: Layout): unknown {
  if (!(error instanceof SpinNodeError)) return error;
  if (error instanceof ConfigError && error.file === configFile) {
    const lines = error.problems.map(({ message }) => `The option config: ${message}`);
    return new SpinNodeError(error.code, lines.join("\n"), { cause: error });
  }
  const replacePaths = (text: string): string =>
    text
      .replaceAll(configFile, "the devnet's config")
      .replaceAll(join(networkDir, PLUGIN_FOLDER), "a folder of the option clientDirs");
  if (replacePaths(error.message) === error.message) return error;
  const explanation = { reason: replacePaths(error.reason), fix: error.fix && replacePaths(error.fix) };
  return new SpinNodeError(error.code, explanation, { cause: error });
}

import { statSync } from "node:fs";
import { type Command, Option } from "commander";
import { SpinNodeError } from "../base/errors.ts";
import { ALLOWED_HOSTS_VARIABLE } from "../base/host-guard.ts";
import { pollUntil } from "../base/poll.ts";
import { FINALIZED_STATE } from "../monitor/poll/routes.ts";
import { type ServerOptions, startServer } from "../monitor/server/server.ts";
import { readUpstreamsFile, singleUpstream, withHostResolved } from "../monitor/server/upstreams-file.ts";
import { type AlertFlags, addAlertOptions } from "./alerts/options.ts";
import { startAlerts } from "./alerts/start.ts";
import { wholeNumber } from "./flags/options.ts";
import { interruptSignal } from "./interrupt.ts";
import { print, printWarning } from "./output.ts";

export interface ServeFlags extends AlertFlags {
  readonly bind: string;
  readonly port: number;
  readonly allowHost?: string;
  readonly publicLogs?: boolean;
  readonly portOptional?: boolean;
  readonly upstreamsConfig?: string;
  readonly leanUrl?: string;
  readonly leanPath: string;
  readonly pollMs?: number;
  readonly timeoutMs: number;
  readonly staleMs: number;
  readonly staticDir?: string;
}

export interface Upstreams
  extends Pick<ServerOptions, "source" | "replacesLeanpoint" | "isSingle" | "timelineDir" | "folder"> {
  /** The same network in its new place, once its folder has been renamed. */
  afterRename?(): Upstreams | undefined;
}

const RENAME_POLL_MS = 500;

/** leanpoint's flags and variables. */
export function addServeOptions(command: Command): Command {
  const option = (flags: string, variable: string, description: string): Option => {
    const name = `LEANPOINT_${variable}`;
    // CI and Compose pass an unset setting as an empty variable.
    return process.env[name] === "" ? new Option(flags, description) : new Option(flags, description).env(name);
  };
  const millis = wholeNumber(1, 2 ** 31 - 1);
  const options = [
    option("--bind <address>", "BIND_ADDR", "the address to listen on").default("127.0.0.1"),
    option("--port <port>", "BIND_PORT", "the port; 0 takes a free one").argParser(wholeNumber(0, 65535)).default(5555),
    new Option("--allow-host <names>", "on loopback, also answer under these names, such as a proxy's").env(
      ALLOWED_HOSTS_VARIABLE,
    ),
    new Option("--port-optional", "if the port is busy, warn and only record the timeline"),
    option("--upstreams-config <file>", "UPSTREAMS_CONFIG", "watch the nodes of an upstreams.json"),
    option("--lean-url <url>", "LEAN_URL", "watch this one node"),
    option("--lean-path <path>", "LEAN_PATH", "where it gives slots, if it has no Lean API").default("/status"),
    option(
      "--poll-ms <ms>",
      "POLL_MS",
      "the pause between rounds (default: a tenth of a slot, or 10000 with no genesis known)",
    ).argParser(millis),
    option("--timeout-ms <ms>", "TIMEOUT_MS", "the time that a node has to answer").argParser(millis).default(5000),
    option("--stale-ms <ms>", "STALE_MS", "the age at which an agreement is stale").argParser(millis).default(30_000),
    option("--static-dir <dir>", "STATIC_DIR", "serve this folder in place of the page"),
  ];
  for (const each of options) command.addOption(each);
  return addAlertOptions(command);
}

export async function listedUpstreams({ upstreamsConfig, leanUrl, leanPath }: ServeFlags): Promise<Upstreams> {
  const network = await withHostResolved(
    upstreamsConfig
      ? readUpstreamsFile(upstreamsConfig, printWarning)
      : singleUpstream(leanUrl || "http://127.0.0.1:5052", leanPath),
  );
  return {
    source: async () => network,
    isSingle: !upstreamsConfig,
    replacesLeanpoint: network.genesisTime === undefined,
  };
}

/** Serves until Ctrl-C or SIGTERM. */
export async function serve(flags: ServeFlags, upstreams: Upstreams, pageDir: string): Promise<void> {
  const signal = interruptSignal();
  let staticDir = flags.staticDir || undefined;
  // leanpoint's image is started with the folder of its own page, which ours does not have.
  if (staticDir && !statSync(staticDir, { throwIfNoEntry: false })?.isDirectory()) {
    printWarning(`--static-dir ${staticDir} is not a folder, so the built-in page is served.`);
    staticDir = undefined;
  }
  if (!flags.bind)
    throw new SpinNodeError("invalid-usage", {
      reason: "--bind is empty.",
      fix: "Give an address, such as 127.0.0.1.",
    });
  const alerts = startAlerts(flags);
  const options = { ...flags, staticDir, pageDir, warn: printWarning, onRound: alerts?.onRound };
  let current: Upstreams | undefined = upstreams;
  while (current) {
    const server = await startServer({ ...options, ...current });
    if (server.url) print(`Page: ${server.url}/\nCheckpoint sync: ${server.url}${FINALIZED_STATE}`);
    current = await untilRenamed(current, signal);
    await server.close();
  }
  alerts?.close();
}

/** Gives `undefined` on the signal. */
async function untilRenamed({ afterRename }: Upstreams, signal: AbortSignal): Promise<Upstreams | undefined> {
  let renamed: Upstreams | undefined;
  const isRenamed = (): boolean => {
    renamed = afterRename?.();
    return renamed !== undefined;
  };
  await pollUntil(isRenamed, { everyMs: RENAME_POLL_MS, signal }).catch(() => {});
  return renamed;
}

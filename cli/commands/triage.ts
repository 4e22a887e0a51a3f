import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { Command } from "commander";
import { SpinNodeError } from "../../base/errors.ts";
import { PACKAGE_ROOT } from "../../base/package-paths.ts";
import { layoutOf } from "../../devnet/state/layout.ts";
import { loadLogFormats } from "../../devnet/triage/formats.ts";
import { triageNetwork } from "../../devnet/triage/network.ts";
import { LOG_SOURCES, triagePath } from "../../devnet/triage/path.ts";
import { hasTrouble, type TriageResult } from "../../monitor/triage/result.ts";
import { addLookUpOptions, type LookUpFlags, lookUpContext } from "../flags/look-up.ts";
import { clientCmdsOption, jsonOption, networkDirOption } from "../flags/options.ts";
import { interruptSignal } from "../interrupt.ts";
import { print, printError, printJson } from "../output.ts";
import { reporter } from "../reporter.ts";
import { keepHeapSmall } from "../small-heap.ts";
import { formatTriage } from "../views/triage.ts";

interface Flags extends LookUpFlags {
  readonly clientCmds?: readonly string[];
  readonly all?: boolean;
  readonly json?: boolean;
}

export default function triageCommand(command: Command): void {
  command
    .argument("[path]", "a network folder, a bundle, a folder of <node>.log files, or one log (default: the network)")
    .option("--all", "show every message, rejected block and line of a trace")
    .addOption(networkDirOption())
    .addOption(clientCmdsOption())
    .addOption(jsonOption());
  addLookUpOptions(command).action(async (path: string | undefined, flags: Flags) => {
    keepHeapSmall();
    const result = await triage(path, flags);
    if (flags.json) printJson(result);
    else print(formatTriage(result, flags.all ?? false));
    for (const explanation of result.unread) printError(explanation);
    if (hasTrouble(result) || result.unread.length > 0) process.exitCode = 1;
  });
}

function isNetworkFolder(path: string): boolean {
  const { configFile, stateDir } = layoutOf(path);
  return existsSync(configFile) || existsSync(stateDir);
}

async function triage(path: string | undefined, flags: Flags): Promise<TriageResult> {
  if (path !== undefined && !existsSync(path))
    throw new SpinNodeError("invalid-usage", { reason: `${resolve(path)} does not exist.`, fix: LOG_SOURCES });
  if (path !== undefined && !isNetworkFolder(path)) {
    // Plugins are programs, so none is taken from among somebody's logs.
    const search = { networkDir: PACKAGE_ROOT, cwd: process.cwd(), extraDirs: flags.clientCmds };
    return triagePath(path, {
      loadClients: (names) => loadLogFormats(search, names, reporter),
      signal: interruptSignal(),
    });
  }
  const context = await lookUpContext({ ...flags, networkDir: path ?? flags.networkDir });
  const result = await triageNetwork(context, { clientCmds: flags.clientCmds });
  if (result.nodes.length > 0) return result;
  const reason = `No node of ${context.layout.networkDir} has left a log.`;
  throw new SpinNodeError("not-running", { reason, fix: LOG_SOURCES });
}

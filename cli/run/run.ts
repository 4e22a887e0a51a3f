import { SpinNodeError } from "../../base/errors.ts";
import { thisProcess } from "../../base/processes/process-identity.ts";
import {
  suggestCommand,
  suggestForFolder,
  suggestGeneralCommand,
  suggestHostFlags,
} from "../../base/suggest-command.ts";
import { listed } from "../../base/wording.ts";
import type { Context } from "../../devnet/context.ts";
import type { NetworkSettings, StartOptions } from "../../devnet/plan/start-options.ts";
import { contextFor, contextInPlace } from "../context.ts";
import { keyLifeFromVariable, keySettings } from "../flags/key-options.ts";
import { launchChoices } from "../flags/launch-options.ts";
import { remoteOptions, remoteSettings } from "../flags/remote-flags.ts";
import type { RunFlags } from "../flags/start-flags.ts";
import { print, printJson, printWarning } from "../output.ts";
import { keepRunLog } from "./run-log.ts";

/** The bare command. Each branch loads only what it needs, so that a stop does not load the planning code. */
export async function run(flags: RunFlags): Promise<void> {
  if (!flags.node && !flags.restartClient && !flags.stop && !flags.prepare) {
    suggestForFolder(flags.networkDir);
    throw new SpinNodeError("invalid-usage", {
      reason: `Say which nodes to start, as in ${suggestCommand("--node", "all", "--generateGenesis")}.`,
      fix: `${suggestGeneralCommand("--help")} lists the other flags and commands.`,
    });
  }
  const context = flags.stop ? contextInPlace(flags) : contextFor(flags);
  suggestHostFlags(hostFlagsOf(flags));
  if (flags.logs && !flags.dryRun) keepRunLog(context, flags);
  if (flags.stop) return stop(context, flags);
  const options = startOptions(flags);
  if (flags.prepare) return (await import("./prepare.ts")).runPrepare(context, options, flags);
  if (flags.dryRun) return (await import("./dry-run.ts")).dryRun(context, options, flags);
  const start = await (await import("../../devnet/lifecycle/start.ts")).prepareStart(context, options);
  if (flags.detach || !start.runner.supportsOwner)
    return (await import("./detached.ts")).runDetached(context, start, flags);
  return (await import("./foreground.ts")).runInForeground(context, start, flags);
}

function hostFlagsOf({ deploymentMode, sshKey, privateKey, useRoot, remoteDir, validatorConfig }: RunFlags): string[] {
  const values = { deploymentMode, validatorConfig, sshKey: sshKey ?? privateKey, "remote-dir": remoteDir };
  const words = Object.entries(values).flatMap(([name, value]) => (value ? [`--${name}`, value] : []));
  return useRoot ? [...words, "--useRoot"] : words;
}

function networkSettings(flags: RunFlags): NetworkSettings {
  const { restartClient, validatorConfig, subnets, profile, keyLife, deploymentMode, prefix } = flags;
  return {
    configFile: validatorConfig || undefined,
    subnets,
    profile,
    keyLife,
    deploymentMode,
    prefix,
    name: flags.network,
    aggregators: restartClient ? undefined : flags.aggregator,
    ...remoteSettings(flags),
  };
}

export function startOptions(flags: RunFlags): StartOptions {
  const { restartClient, detach } = flags;
  if (flags.replaceWith && !restartClient) printWarning("--replace-with has no effect without --restart-client.");
  if (flags.forceKeyGen && !flags.generateGenesis)
    printWarning("--forceKeyGen acts only when a genesis is made: add --generateGenesis.");
  return {
    nodes: restartClient ?? flags.node ?? [],
    settings: { ...networkSettings(flags), keyLife: flags.keyLife ?? keyLifeFromVariable() },
    ...remoteOptions(flags),
    choices: launchChoices(flags),
    generateGenesis: flags.generateGenesis,
    generator: flags.generator,
    offset: flags.offset,
    pull: flags.pull,
    keys: (network) => keySettings(flags, network),
    cleanData: flags.cleanData || restartClient !== undefined,
    isRestart: restartClient !== undefined,
    fromCheckpoint: restartClient !== undefined,
    checkpointSyncUrl: flags.checkpointSyncUrl,
    renames: restartClient && renamesOf(restartClient, flags.replaceWith ?? []),
    strict: Boolean(flags.strict || detach || restartClient),
    owner: detach ? "none" : thisProcess(),
    sidecars: {
      checkpointServer: !flags.skipLeanpoint && !restartClient,
      explorer: !flags.skipNemo && !restartClient,
      metrics: flags.metrics ?? false,
    },
  };
}

/** Pairs by position. An empty, absent or equal entry keeps the name. */
function renamesOf(names: readonly string[], newNames: readonly string[]): Map<string, string> {
  const extraNames = newNames.slice(names.length).filter(Boolean);
  if (extraNames.length > 0)
    printWarning(`--replace-with has more names than --restart-client; ${listed(extraNames)} will not be used.`);
  const pairs = names.map((name, index): [string, string] => [name, newNames[index] || name]);
  return new Map(pairs.filter(([name, newName]) => name !== newName));
}

async function stop(context: Context, flags: RunFlags): Promise<void> {
  const { node: names = ["all"], cleanData, dryRun, json } = flags;
  const options = { cleanData, dryRun, isOffline: json, settings: networkSettings(flags), ...remoteOptions(flags) };
  const { stopNodes } = await import("../../devnet/lifecycle/stop.ts");
  const stopped = await stopNodes(context, names, options);
  const subject = names.includes("all") ? "Nothing" : `Nothing named ${listed(names, "or")}`;
  print(
    stopped.length > 0
      ? `${dryRun ? "Would stop" : "Stopped"} ${listed(stopped)}.`
      : `${subject} is running from ${context.layout.networkDir}.`,
  );
  if (stopped.length === 0) await (await import("../other-networks.ts")).mentionOtherNetworks(context.layout, "stop");
  if (json) printJson({ stopped });
}

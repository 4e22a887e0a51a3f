import { type Command, Option } from "commander";
import type { Context } from "../../devnet/context.ts";
import { withFoundRun } from "../../devnet/lifecycle/find-run.ts";
import type { NetworkSettings } from "../../devnet/plan/start-options.ts";
import type { ContextFlags } from "../context.ts";
import { contextInPlace } from "../context.ts";
import { deploymentModeOption } from "./launch-options.ts";
import type { RemoteFlags } from "./remote-flags.ts";
import { remoteFlagOptions, remoteSettings } from "./remote-flags.ts";
export interface LookUpFlags extends ContextFlags, RemoteFlags, Pick<NetworkSettings, "prefix" | "deploymentMode"> {}

/** For a command that only looks: how to find nodes on the hosts that another folder started. */
export function addLookUpOptions(command: Command): Command {
  const names = ["sshKey", "privateKey", "useRoot", "remoteDir"];
  const options = [
    deploymentModeOption(),
    new Option("--prefix <text>", "the --prefix that the network was deployed with"),
    ...remoteFlagOptions().filter((option) => names.includes(option.attributeName())),
  ];
  for (const option of options) command.addOption(option.helpGroup("For a network that another folder deployed:"));
  return command;
}

export function lookUpContext(flags: LookUpFlags): Promise<Context> {
  const { prefix, deploymentMode } = flags;
  return withFoundRun(contextInPlace(flags), { ...remoteSettings(flags), prefix, deploymentMode });
}

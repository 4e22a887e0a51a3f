import { type Command, Option } from "commander";
import { listed } from "../../base/wording.ts";
import type { PullPolicy } from "../../config/choices.ts";
import { FAULTS } from "../../devnet/faults/table.ts";
import { programName } from "../../devnet/plan/service.ts";
import { readRecord, servicesNamed } from "../../devnet/state/record.ts";
import { type ContextFlags, contextInPlace } from "../context.ts";
import {
  type LaunchFlags,
  launchChoices,
  programOptions,
  stopTimeoutOption,
  sudoOption,
} from "../flags/launch-options.ts";
import { clientCmdsOption, jsonOption, networkDirOption, nodeOption, wholeNumber } from "../flags/options.ts";
import { print, printJson } from "../output.ts";

interface Flags extends ContextFlags, LaunchFlags {
  readonly node: readonly string[];
  readonly pull?: PullPolicy;
  readonly rolling?: boolean;
  readonly timeout?: number;
  readonly json?: boolean;
}

export default function restartCommand(command: Command): void {
  command
    .addOption(nodeOption("the nodes to restart").makeOptionMandatory())
    .option("--rolling", "one node at a time, waiting for each to catch up")
    .addOption(
      new Option("--timeout <seconds>", "with --rolling: the time that each node has for that (90 s and 30 slots)")
        .argParser(wholeNumber(1))
        .implies({ rolling: true }),
    );
  for (const option of [
    ...programOptions(),
    clientCmdsOption(),
    networkDirOption(),
    stopTimeoutOption(),
    sudoOption(),
    jsonOption(),
  ])
    command.addOption(option);
  command.action(async (flags: Flags) => {
    const context = contextInPlace(flags);
    const nodes = await FAULTS.kill.undo.run(context, flags.node, {
      choices: launchChoices(flags),
      pull: flags.pull,
      rolling: flags.rolling,
      catchUpSeconds: flags.timeout,
    });
    if (flags.mode ?? flags.image ?? flags.binary ?? flags.tag)
      for (const node of servicesNamed(readRecord(context.layout), nodes))
        print(`${node.name} now runs ${programName(node.spec)}`);
    print(`Restarted ${listed(nodes)}.`);
    if (flags.json) printJson({ nodes });
  });
}

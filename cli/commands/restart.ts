import type { Command } from "commander";
import type { PullPolicy } from "../../config/choices.ts";
import { listed } from "../../config/wording.ts";
import { restartNodes } from "../../devnet/restart.ts";
import { namesOf } from "../../devnet/service.ts";
import { type ContextFlags, contextFor } from "../context.ts";
import { clientCmdsOption, type LaunchFlags, launchChoices, programOptions, sudoOption } from "../launch-options.ts";
import { jsonOption, networkDirOption, nodeOption } from "../options.ts";
import { print, printJson } from "../output.ts";

interface Flags extends ContextFlags, LaunchFlags {
  readonly node: readonly string[];
  readonly pull?: PullPolicy;
  readonly json?: boolean;
}

export default function restartCommand(command: Command): void {
  command.addOption(nodeOption("the nodes to restart").makeOptionMandatory());
  for (const option of [...programOptions(), clientCmdsOption(), networkDirOption(), sudoOption(), jsonOption()])
    command.addOption(option);
  command.action(async (flags: Flags) => {
    const { plan } = await restartNodes(contextFor(flags), flags.node, {
      choices: launchChoices(flags),
      pull: flags.pull,
    });
    print(`Restarted ${listed(namesOf(plan))}.`);
    if (flags.json) printJson({ nodes: namesOf(plan) });
  });
}

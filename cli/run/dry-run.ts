import { shellLine } from "../../base/wording.ts";
import type { Context } from "../../devnet/context.ts";
import { planStart } from "../../devnet/lifecycle/start.ts";
import type { StartOptions } from "../../devnet/plan/start-options.ts";
import type { RunFlags } from "../flags/start-flags.ts";
import { paint, print, printJson, printWarning } from "../output.ts";
import { commandLineOf, formatPlan, planJson } from "../views/plan.ts";

export async function dryRun(context: Context, options: StartOptions, flags: RunFlags): Promise<void> {
  const planned = await planStart(context, options);
  const { plan, network, isNewChain, warnings } = planned;
  for (const warning of warnings) printWarning(warning);
  if (flags.json) return printJson({ profile: network.profile, isNewChain, nodes: planJson(plan), warnings });
  for (const node of plan) print(`${paint("bold", `# ${node.name}`)}\n${shellLine(commandLineOf(node))}\n`);
  print(formatPlan(planned));
  await planned.runner.dryRun(options, planned.resolved);
  print(
    `A dry run: nothing was changed.${isNewChain ? " A real one would first make a new genesis, and any missing keys." : ""}`,
  );
}

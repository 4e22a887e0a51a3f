import { readFileSync } from "node:fs";
import { type Command, InvalidArgumentError, Option } from "commander";
import { generalCommandLine } from "../../base/suggest-command.ts";
import { listed } from "../../base/wording.ts";
import { PROOF_STEPS } from "../../client-cmds/define-client.ts";
import { loadScenario } from "../../experiments/scenario/load.ts";
import type { ProofChoices } from "../../experiments/simulation/job.ts";
import type { LinkChoices } from "../../experiments/simulation/links/topology.ts";
import { BANDWIDTH, LATENCY_RANGE, LOSS, type Quantity } from "../../experiments/simulation/links/units.ts";
import type { SimulationOptions } from "../../experiments/simulation/setup/check.ts";
import {
  DEFAULT_SLOTS,
  MAX_SEED,
  type Planned,
  simulate,
  writeSimulation,
} from "../../experiments/simulation/simulate.ts";
import { contextInPlace } from "../context.ts";
import { absolutePath } from "../flags/launch-options.ts";
import { jsonOption, networkDirOption, wholeNumber } from "../flags/options.ts";
import { type RunFlags, startFlags } from "../flags/start-flags.ts";
import { print, printJson } from "../output.ts";
import { startOptions } from "../run/run.ts";
import { showPlan } from "../views/scenario.ts";
import { liveProgress, showOutcome, showPlanned } from "../views/simulation.ts";

interface Flags extends RunFlags, LinkChoices, Pick<ProofChoices, "proofRates"> {
  readonly slots?: number;
  readonly links?: string;
  readonly shadowSeed?: number;
  readonly scenario?: string;
  readonly stubProofs?: boolean;
  readonly out?: string;
}

const MAX_SLOTS = 100_000;
const NETWORK_FLAGS = ["node", "validatorConfig", "subnets", "aggregator", "profile", "binary", "clientCmds", "jobs"];

function quantity<T>({ read, expected }: Quantity<T>): (text: string) => T {
  return (text) => {
    const value = read(text);
    if (value === undefined) throw new InvalidArgumentError(`Give ${expected}.`);
    return value;
  };
}

function proofRates(text: string, previous: ProofChoices["proofRates"]): ProofChoices["proofRates"] {
  const rates = text.split(",").map((part) => /^(\w+)=(\d+(?:\.\d+)?)$/.exec(part.trim())?.slice(1) ?? []);
  if (rates.some(([step, rate]) => !PROOF_STEPS.some((known) => known === step) || Number(rate) === 0)) {
    const form = `Give ${listed(PROOF_STEPS, "or")}, each with a rate above 0`;
    throw new InvalidArgumentError(`${form}, as in aggregate=20,verify=500.`);
  }
  return { ...previous, ...Object.fromEntries(rates.map(([step, rate]) => [step, Number(rate)])) };
}

export default function simulateCommand(command: Command): void {
  command
    .option(
      "--slots <count>",
      `the slots to simulate (${DEFAULT_SLOTS}, or until the scenario ends)`,
      wholeNumber(1, MAX_SLOTS),
    )
    .option("--shadow-seed <number>", "the seed that decides the whole run (a random one)", wholeNumber(0, MAX_SEED))
    .option("--scenario <name|file>", "run these steps, and check their expectations")
    .option("--out <dir>", "the network folder to make (a temporary one, which is kept)", absolutePath)
    .option("--dry-run", "write the folder and show Shadow's config; this needs no Shadow")
    .addOption(networkDirOption())
    .addOption(jsonOption())
    .optionsGroup("The links:")
    .option(
      "--latency <time>",
      "the delay in one direction, or a range such as 50ms..150ms (50ms)",
      quantity(LATENCY_RANGE),
    )
    .option("--loss <share>", "the packets that are lost, such as 2% (none)", quantity(LOSS))
    .option("--bandwidth <rate>", "each node's, in each direction, such as 100mbit (1gbit)", quantity(BANDWIDTH))
    .addOption(
      new Option("--links <file>", 'regions, delays and bandwidths: a file, or "worldwide"').conflicts("latency"),
    )
    .optionsGroup("Proofs, for builds that have these options:")
    .option("--stub-proofs", "skip the aggregate proofs, which makes a run much quicker")
    .option(
      "--proof-rates <rates>",
      "let proofs take simulated time, as in aggregate=20,verify=500,merge=2",
      proofRates,
    )
    .optionsGroup("The network:");
  for (const option of startFlags().filter((each) => NETWORK_FLAGS.includes(each.attributeName())))
    command.addOption(option.helpGroup("The network:"));
  command.action(run);
}

/** This command line with its seed. It leaves out `--out`, so that a repeat does not replace the run that it repeats. */
function repeatCommand({ shadowSeed }: Planned, { networkDir }: Flags): string {
  const typed = process.argv.slice(2);
  const isDropped = (word = ""): boolean => ["--out", "--shadow-seed"].includes(word);
  const words = typed.filter(
    (word, place) => word !== "--dry-run" && !isDropped(word.split("=")[0]) && !isDropped(typed[place - 1]),
  );
  const isFromVariable = networkDir && !typed.some((word) => word.startsWith("--network-dir"));
  return generalCommandLine(
    ...words,
    ...(isFromVariable ? ["--network-dir", networkDir] : []),
    "--shadow-seed",
    String(shadowSeed),
  );
}

async function run(flags: Flags): Promise<void> {
  const { slots, shadowSeed, out, links, latency, loss, bandwidth, json } = flags;
  const context = contextInPlace(flags);
  const options: SimulationOptions = {
    ...{ slots, shadowSeed, out, links, latency, loss, bandwidth },
    start: { ...startOptions({ node: ["all"], ...flags }), jobs: flags.jobs },
    scenario: flags.scenario === undefined ? undefined : await loadScenario(flags.scenario, context.cwd),
    stubsProofs: flags.stubProofs,
    proofRates: flags.proofRates,
  };
  const progress = liveProgress();
  let repeat = "";
  const onPlanned = (planned: Planned): void => {
    repeat = repeatCommand(planned, flags);
    showPlanned(planned, repeat);
    progress.expect(planned.slots);
  };
  if (flags.dryRun) {
    const planned = await writeSimulation(context, options, { onPlanned });
    const { configFile } = planned;
    print(`\n${readFileSync(configFile, "utf8")}`);
    showPlan(planned.steps);
    print(`A dry run: nothing was started. Shadow's config is in ${configFile}`);
    if (json) printJson({ out: planned.out, shadowSeed: planned.shadowSeed, configFile, repeat });
    return;
  }
  const result = await simulate(context, options, { ...progress.hooks, onPlanned }).finally(progress.clear);
  showOutcome(result, options, repeat);
  if (!result.passed) process.exitCode = 1;
  if (json) printJson({ ...result, cause: result.cause ?? null, status: result.status ?? null, repeat });
}

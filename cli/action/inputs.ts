import { Command, CommanderError, Option } from "commander";
import { SpinNodeError } from "../../base/errors.ts";
import { listed } from "../../base/wording.ts";
import type { PullPolicy } from "../../config/choices.ts";
import type { Profile } from "../../config/profiles.ts";
import type { Variables } from "../../devnet/context.ts";
import type { CompareRequest } from "../../experiments/compare/run.ts";
import type { Shard } from "../../experiments/matrix/legs.ts";
import { compareOptions } from "../flags/compare-options.ts";
import { keyLifeOption } from "../flags/key-options.ts";
import {
  type LaunchFlags,
  offsetOption,
  profileOption,
  programOptions,
  subnetsOption,
} from "../flags/launch-options.ts";
import { againstOption, shardOption } from "../flags/matrix-options.ts";
import { clientCmdsOption, nameList, wholeNumber } from "../flags/options.ts";
import { secondsPerSlotOption } from "../flags/trial-options.ts";

const FOR_ALL = ["command", "pull", "client-cmds", "profile", "offset", "timeout", "key-cache", "sudo"];
const FOR_NETWORKS = ["clients", "mode", "image", "binary"];
/** The other inputs that each command takes. */
const INPUTS_OF = {
  devnet: [...FOR_NETWORKS, "network-dir", "subnets", "key-life", "finalized", "scenario"],
  matrix: [...FOR_NETWORKS, "against", "shard", "seconds-per-slot"],
  compare: ["client", "baseline", "candidate", "slots", "rounds", "threshold", "seconds-per-slot"],
};
const REQUIRED = { devnet: [], matrix: ["clients"], compare: ["client", "baseline", "candidate"] };

export interface Inputs extends Pick<LaunchFlags, "mode" | "image" | "binary" | "clientCmds">, Partial<CompareRequest> {
  readonly command: keyof typeof INPUTS_OF;
  readonly against?: string;
  readonly shard?: Shard;
  readonly secondsPerSlot?: number;
  readonly clients?: readonly string[];
  readonly networkDir?: string;
  readonly profile?: Profile;
  readonly subnets?: number;
  readonly keyLife?: string;
  readonly offset?: number | "auto";
  readonly pull?: PullPolicy;
  readonly finalized?: number;
  readonly timeout?: number;
  readonly scenario?: string;
  readonly keyCache: "true" | "false";
  readonly sudo: "true" | "false";
}

const REPEATABLE = ["clients", "image", "binary", "client-cmds"];

/** The inputs are the command line's flags, so they are checked by the same parsers. */
export function inputOptions(): Option[] {
  const flag = (name: string, preset: string): Option =>
    new Option(`--${name} <value>`).choices(["true", "false"]).default(preset);
  return [
    new Option("--command <name>").choices(Object.keys(INPUTS_OF)).default("devnet"),
    new Option("--clients <list>").argParser(nameList),
    new Option("--network-dir <dir>"),
    ...programOptions().filter((option) => ["mode", "image", "binary", "pull"].includes(option.name())),
    clientCmdsOption(),
    profileOption(),
    subnetsOption(),
    keyLifeOption(),
    offsetOption(),
    new Option("--finalized <slot>").argParser(wholeNumber()),
    new Option("--timeout <seconds>").argParser(wholeNumber()),
    new Option("--scenario <name|file>"),
    againstOption(),
    shardOption(),
    ...compareOptions(),
    secondsPerSlotOption(),
    flag("key-cache", "true"),
    flag("sudo", "false"),
  ];
}

export function variableOf(input: string): string {
  return `INPUT_${input.toUpperCase().replaceAll("-", "_")}`;
}

export function readInputs(variables: Variables): Inputs {
  const parser = new Command().exitOverride().configureOutput({ writeErr: () => {} });
  const words = inputOptions().flatMap((option) => {
    parser.addOption(option);
    const text = variables[variableOf(option.name())] ?? "";
    const values = (REPEATABLE.includes(option.name()) ? text.split("\n") : [text]).map((value) => value.trim());
    return values.filter(Boolean).map((value) => `--${option.name()}=${value}`);
  });
  try {
    parser.parse(words, { from: "user" });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    const message = error.message.replace(/^error: option '--(\S+) \S+' argument/, "The input $1:");
    throw new SpinNodeError("invalid-usage", message);
  }
  const inputs = parser.opts<Inputs>();
  const given = parser.options.filter((option) => parser.getOptionValueSource(option.attributeName()) === "cli");
  checkFitsCommand(
    inputs,
    given.map((option) => option.name()),
  );
  if (inputs.command === "devnet" && !inputs.clients === !inputs.networkDir)
    throw new SpinNodeError("invalid-usage", 'Give either the input clients, such as "sim:4", or network-dir.');
  return inputs;
}

function checkFitsCommand({ command }: Inputs, given: readonly string[]): void {
  const unused = given.find((name) => ![...FOR_ALL, ...INPUTS_OF[command]].includes(name));
  if (unused !== undefined) {
    const takers = Object.entries(INPUTS_OF).flatMap(([name, inputs]) => (inputs.includes(unused) ? name : []));
    throw new SpinNodeError("invalid-usage", {
      reason: `The input ${unused} does nothing for the command ${command}.`,
      fix: `Leave it out, or set the input command to ${listed(takers, "or")}.`,
    });
  }
  const absent = REQUIRED[command].find((name) => !given.includes(name));
  if (absent) throw new SpinNodeError("invalid-usage", `The command ${command} needs the input ${absent}.`);
}

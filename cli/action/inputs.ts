import { Command, CommanderError, Option } from "commander";
import { SpinNodeError } from "../../base/errors.ts";
import type { PullPolicy } from "../../config/choices.ts";
import type { Profile } from "../../config/profiles.ts";
import type { Variables } from "../../devnet/context.ts";
import { DEFAULT_WAIT_SECONDS } from "../../monitor/wait.ts";
import { keyLifeOption } from "../flags/key-options.ts";
import {
  type LaunchFlags,
  offsetOption,
  profileOption,
  programOptions,
  subnetsOption,
} from "../flags/launch-options.ts";
import { clientCmdsOption, nameList, wholeNumber } from "../flags/options.ts";

export interface Inputs extends Pick<LaunchFlags, "mode" | "image" | "binary" | "clientCmds"> {
  readonly clients?: readonly string[];
  readonly networkDir?: string;
  readonly profile?: Profile;
  readonly subnets?: number;
  readonly keyLife?: string;
  readonly offset?: number | "auto";
  readonly pull?: PullPolicy;
  readonly finalized?: number;
  readonly timeout: number;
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
    new Option("--clients <list>").argParser(nameList),
    new Option("--network-dir <dir>"),
    ...programOptions().filter((option) => ["mode", "image", "binary", "pull"].includes(option.name())),
    clientCmdsOption(),
    profileOption(),
    subnetsOption(),
    keyLifeOption(),
    offsetOption(),
    new Option("--finalized <slot>").argParser(wholeNumber()),
    new Option("--timeout <seconds>").argParser(wholeNumber()).default(DEFAULT_WAIT_SECONDS),
    new Option("--scenario <name|file>"),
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
  if (!inputs.clients === !inputs.networkDir)
    throw new SpinNodeError("invalid-usage", 'Give either the input clients, such as "sim:4", or network-dir.');
  return inputs;
}

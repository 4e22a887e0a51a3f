// The flags that `matrix` and `compare` share.
import { join, resolve } from "node:path";
import { InvalidArgumentError, Option } from "commander";
import type { PullPolicy, RunMode } from "../../config/choices.ts";
import type { Profile } from "../../config/profiles.ts";
import { checkWritable } from "../../experiments/report-files.ts";
import { DEFAULT_TIMEOUT_SLOTS, type TrialSettings } from "../../experiments/trial/settings.ts";
import { interruptSignal } from "../interrupt.ts";
import { reporter } from "../reporter.ts";
import { absolutePath, offsetOption, profileOption, pullOption, sudoOption } from "./launch-options.ts";
import { clientCmdsOption, jsonOption, wholeNumber } from "./options.ts";

export interface TrialFlags {
  readonly profile?: Profile;
  readonly clientCmds?: readonly string[];
  readonly mode?: RunMode;
  readonly pull?: PullPolicy;
  readonly secondsPerSlot?: number;
  readonly timeout?: number;
  readonly offset?: number | "auto";
  readonly dockerWithSudo?: boolean;
  readonly keyCache?: boolean;
  readonly out?: string;
  readonly report?: string;
  readonly json?: boolean;
}

export const DEFAULT_OUT = "spin-node-results";
const DAY_SECONDS = 86_400;

export function secondsPerSlotOption(): Option {
  const description = "longer slots, for provers on a small machine (4; 1 for stand-ins)";
  return new Option("--seconds-per-slot <seconds>", description).argParser(wholeNumber(1, 600));
}

export function trialOptions(timeoutFor: string): Option[] {
  return [
    new Option("--timeout <seconds>", `the time for ${timeoutFor} (${DEFAULT_TIMEOUT_SLOTS} slots)`).argParser(
      wholeNumber(1, DAY_SECONDS),
    ),
    secondsPerSlotOption(),
    offsetOption("time from each start to its genesis, for clients that are slow to come up (auto)"),
    profileOption(),
    clientCmdsOption(),
    pullOption(),
    sudoOption(),
    new Option("--out <dir>", `the folder for the bundles of failures (${DEFAULT_OUT})`).argParser(absolutePath),
    new Option("--report <file>", "write the result as Markdown").argParser(absolutePath),
    jsonOption(),
  ];
}

export function percentage(text: string): number {
  const percent = /^\d+(\.\d+)?%$/.test(text) ? Number.parseFloat(text) : 0;
  if (percent === 0) throw new InvalidArgumentError("Give a percentage above zero, such as 10%.");
  return percent / 100;
}

/** From here on, Ctrl-C aborts the settings' signal. */
export function trialSettings(flags: TrialFlags): TrialSettings {
  const { profile, mode, pull, secondsPerSlot, keyCache, out = resolve(DEFAULT_OUT) } = flags;
  checkWritable([join(out, "bundle.tar.gz")]);
  return {
    ...{ profile, mode, pull, secondsPerSlot, keyCache, out, reporter },
    clientDirs: flags.clientCmds?.map(absolutePath),
    genesisOffset: flags.offset,
    sudo: flags.dockerWithSudo,
    timeoutSeconds: flags.timeout,
    variables: process.env,
    signal: interruptSignal(),
  };
}

import { Option } from "commander";
import { listed } from "../../base/wording.ts";
import { type CompareRequest, DEFAULTS } from "../../experiments/compare/run.ts";
import { DEFAULT_LOOKS, MAX_ROUNDS, MIN_ROUNDS } from "../../experiments/compare/verdict.ts";
import { matching } from "./launch-options.ts";
import { wholeNumber } from "./options.ts";
import { percentage } from "./trial-options.ts";

/** Each of the two nodes proposes once. */
const MIN_SLOTS = 2;
const MAX_SLOTS = 10_000;

export function compareOptions(): Option[] {
  const build = matching(/\S/, "Give a path or an image.");
  return [
    new Option("--client <name>", "the client whose builds they are"),
    new Option("--baseline <path|image>", "the known build: a path if it starts with / or ., else an image").argParser(
      build,
    ),
    new Option("--candidate <path|image>", "the new build").argParser(build),
    new Option("--slots <count>", "the slots to measure in each round")
      .argParser(wholeNumber(MIN_SLOTS, MAX_SLOTS))
      .default(DEFAULTS.slots),
    new Option(
      "--rounds <count>",
      `how often each build runs (until it is settled: ${listed(
        DEFAULT_LOOKS.map(({ rounds }) => rounds),
        "or",
      )})`,
    ).argParser(wholeNumber(MIN_ROUNDS, MAX_ROUNDS)),
    new Option("--threshold <percent>", "the smallest change that counts")
      .argParser(percentage)
      .default(DEFAULTS.threshold, `${DEFAULTS.threshold * 100}%`),
  ];
}

export function compareRequest(flags: CompareRequest): CompareRequest {
  const { client, baseline, candidate, slots, rounds, threshold } = flags;
  return { client, baseline, candidate, slots, rounds, threshold };
}

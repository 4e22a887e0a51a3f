import { resolve } from "node:path";
import { InvalidArgumentError, Option } from "commander";
import { GRACE_SECONDS } from "../../base/processes/signals.ts";
import { DEPLOYMENT_MODES, GENERATORS, PULL_POLICIES, RUN_MODES } from "../../config/choices.ts";
import { MAX_VALIDATORS } from "../../config/limits.ts";
import { PROFILES } from "../../config/profiles.ts";
import type { LaunchChoices } from "../../devnet/plan/start-options.ts";
import { bothSpellings, nameList, wholeNumber } from "./options.ts";

export interface LaunchFlags extends Omit<LaunchChoices, "clientDirs"> {
  readonly clientCmds?: readonly string[];
}

function nameEqualsValue(example: string): (text: string, previous?: Record<string, string>) => Record<string, string> {
  return (text, previous) => {
    const [, name, value] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
    if (!name || !value) throw new InvalidArgumentError(`Give a client or a node, then "=", as in ${example}.`);
    return { ...previous, [name]: value };
  };
}

export function matching(pattern: RegExp, fix: string): (text: string) => string {
  return (text) => {
    if (!pattern.test(text)) throw new InvalidArgumentError(fix);
    return text;
  };
}

export const absolutePath = (path: string): string => resolve(path);

/** The flags that say which program a node runs. */
export function programOptions(): Option[] {
  return [
    new Option("--mode <mode>", "run the nodes as containers or as binaries").choices(RUN_MODES),
    new Option("--image <name=ref>", "the image of a client or a node; may be repeated").argParser(
      nameEqualsValue("myclient=example/myclient:dev"),
    ),
    new Option("--binary <name=path>", "the binary of a client or a node; may be repeated").argParser(
      nameEqualsValue("myclient=./build/myclient"),
    ),
    new Option("--tag <tag>", "use this tag of each client's own image").argParser(
      matching(/^\w[\w.-]{0,127}$/, "Give a Docker tag, such as devnet5."),
    ),
    pullOption(),
    bothSpellings("--coreDumps <names>", "allow core dumps: all, or a list of nodes and clients").argParser(nameList),
  ];
}

export function pullOption(): Option {
  return new Option("--pull <when>", "when to pull images; by default all but local builds are refreshed").choices(
    PULL_POLICIES,
  );
}

export function sudoOption(description = "reach the Docker engine through sudo"): Option {
  return bothSpellings("--dockerWithSudo", description);
}

export function generatorOption(): Option {
  return new Option("--generator <which>", "make keys and genesis with the reference images or built in").choices(
    GENERATORS,
  );
}

export function profileOption(): Option {
  return new Option("--profile <name>", "the devnet generation: image tags and key scheme").choices(PROFILES);
}

export function subnetsOption(): Option {
  return new Option(
    "--subnets <count>",
    "run this many attestation subnets, with a node of each client in each",
  ).argParser(wholeNumber(1, MAX_VALIDATORS));
}

export function deploymentModeOption(): Option {
  return bothSpellings("--deploymentMode <mode>", "run on this machine or on the config's hosts").choices(
    DEPLOYMENT_MODES,
  );
}

export function offsetOption(
  description = "time from now to genesis (30 locally, 360 with Ansible), or auto to fit this start",
): Option {
  return new Option("--offset <seconds>", description).argParser((text) => {
    if (text === "auto") return text;
    if (/^\d+$/.test(text)) return wholeNumber(0, 2 ** 31)(text);
    throw new InvalidArgumentError("Give a whole number of seconds, or auto.");
  });
}

export function launchChoices({
  mode,
  image,
  binary,
  tag,
  coreDumps,
  clientCmds,
  metrics,
}: LaunchFlags): LaunchChoices {
  return { mode, image, binary, tag, coreDumps, clientDirs: clientCmds?.map(absolutePath), metrics };
}

export function stopTimeoutOption(): Option {
  const description = `the time that a node has to end before it is killed (${GRACE_SECONDS})`;
  return new Option("--stop-timeout <seconds>", description).argParser(wholeNumber(0, 3600));
}

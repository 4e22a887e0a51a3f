import { Command, Option } from "commander";
import type { DeploymentMode, Generator, PullPolicy } from "../../config/choices.ts";
import type { Profile } from "../../config/profiles.ts";
import { addKeyOptions, type KeyFlags } from "./key-options.ts";
import {
  absolutePath,
  deploymentModeOption,
  generatorOption,
  type LaunchFlags,
  matching,
  offsetOption,
  profileOption,
  programOptions,
  stopTimeoutOption,
  subnetsOption,
  sudoOption,
} from "./launch-options.ts";
import { bothSpellings, clientCmdsOption, jsonOption, nameList, networkDirOption, nodeOption } from "./options.ts";
import { type RemoteFlags, remoteFlagOptions } from "./remote-flags.ts";

/** The flags of the bare command: lean-quickstart's, and ours. */
export interface RunFlags extends LaunchFlags, KeyFlags, RemoteFlags {
  readonly node?: readonly string[];
  readonly networkDir?: string;
  readonly validatorConfig?: string;
  readonly network?: string;
  readonly deploymentMode?: DeploymentMode;
  readonly subnets?: number;
  readonly aggregator?: readonly string[];
  readonly profile?: Profile;
  readonly generateGenesis?: boolean;
  readonly generator?: Generator;
  readonly offset?: number | "auto";
  readonly cleanData?: boolean;
  readonly pull?: PullPolicy;
  readonly prefix?: string;
  readonly dockerWithSudo?: boolean;
  readonly detach?: boolean;
  readonly strict?: boolean;
  readonly stop?: boolean;
  readonly stopTimeout?: number;
  readonly restartClient?: readonly string[];
  readonly checkpointSyncUrl?: string;
  readonly replaceWith?: readonly string[];
  readonly skipLeanpoint?: boolean;
  readonly skipNemo?: boolean;
  readonly popupTerminal?: boolean;
  readonly logs?: boolean;
  readonly dryRun?: boolean;
  readonly json?: boolean;
}

// lean-quickstart's word for "the network folder's own file".
const configPath = (path: string): string => (path === "genesis_bootnode" ? "" : absolutePath(path));
const positionalList = (text: string): string[] => text.split(",").map((name) => name.trim());

export function addRunFlags(program: Command): void {
  const group = (heading: string, options: Option[]): void => {
    program.optionsGroup(heading);
    for (const option of options) program.addOption(option);
  };
  group("The network:", [
    nodeOption("the nodes to start or stop"),
    networkDirOption(),
    bothSpellings("--validatorConfig <file>", "another config: the network's, or that of nodes that join it").argParser(
      configPath,
    ),
    subnetsOption(),
    new Option("--aggregator <names>", "the aggregators of their subnets").argParser(nameList),
    profileOption(),
    new Option("--network <name>", "a label for metrics and logs (the folder's name)").argParser(
      matching(/^\w[\w.-]*$/, "Use letters, digits, '.', '_' and '-'."),
    ),
    deploymentModeOption(),
  ]);
  group("Genesis and keys:", [
    bothSpellings("--generateGenesis", "start a new chain; every node's data is cleaned"),
    generatorOption(),
    offsetOption(),
  ]);
  addKeyOptions(program);
  group("What the nodes run:", [...programOptions(), clientCmdsOption()]);
  group("Running:", [
    new Option("--detach", "leave the nodes running in the background"),
    new Option("--strict", "stop everything when one node fails"),
    new Option("--stop", "stop the nodes (all of them without --node)").conflicts([
      "detach",
      "restartClient",
      "generateGenesis",
    ]),
    bothSpellings("--cleanData", "empty the nodes' data folders"),
    new Option("--restart-client <names>", "wipe these nodes and start them from a checkpoint")
      .argParser(nameList)
      .conflicts("generateGenesis"),
    bothSpellings("--checkpointSyncUrl <url>", "the finalized state to sync from (that of the best running node)"),
    new Option("--replace-with <names>", "with --restart-client: the nodes' new names, by position").argParser(
      positionalList,
    ),
    new Option("--prefix <text>", "put this in front of container names, to run a second network").argParser(
      matching(/^[a-z\d][\w.-]*$/i, "Begin with a letter or a digit, and use only those, '.', '_' and '-'."),
    ),
    stopTimeoutOption(),
    sudoOption(),
    new Option("--dry-run", "print the commands and change nothing; remote hosts are checked, unless with --json"),
  ]);
  group("Remote hosts:", remoteFlagOptions());
  group("Watching:", [
    new Option("--metrics", "start Prometheus and Grafana"),
    new Option("--skip-leanpoint", "do not start the checkpoint server and its dashboard"),
    new Option("--skip-nemo", "do not start the Nemo explorer"),
    bothSpellings("--popupTerminal", "show each node's log in a window of its own"),
    new Option("--logs", "keep this run's output and config under tmp/"),
    jsonOption(),
  ]);
}

const NEW_NETWORK_FLAGS = [
  ...["node", "validatorConfig", "subnets", "aggregator", "profile", "network", "deploymentMode"],
  ...["sshKey", "privateKey", "useRoot", "remoteDir", "yes", "verbose"],
  ...["generator", "offset", "forceKeyGen", "keyLife", "seed", "jobs", "keyCache"],
  ...["mode", "image", "binary", "tag", "pull", "coreDumps", "clientCmds"],
  ...["prefix", "metrics", "skipLeanpoint", "skipNemo"],
];

/** The flags that describe a new network, for a subcommand that starts one. */
export function startFlags(): Option[] {
  const all = new Command();
  addRunFlags(all);
  return all.options.filter((option) => NEW_NETWORK_FLAGS.includes(option.attributeName()));
}

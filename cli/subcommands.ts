import type { Command } from "commander";
import type { Action } from "../devnet/faults/fault.ts";
import { FAULTS } from "../devnet/faults/table.ts";

export interface Subcommand {
  readonly summary: string;
  /** The module's default export adds the flags and the action. Only the command being run is loaded. */
  load(): Promise<{ default: (command: Command) => void }>;
}

/** The fault commands that take more than a list of nodes. */
const FAULT_COMMANDS: Readonly<Record<string, Subcommand["load"]>> = {
  restart: () => import("./commands/restart.ts"),
  partition: () => import("./commands/partition.ts"),
  heal: () => import("./commands/heal.ts"),
};

function faultCommand({ name, summary }: Action): [string, Subcommand] {
  return [name, { summary, load: FAULT_COMMANDS[name] ?? (() => import("./commands/node-fault.ts")) }];
}

type Subcommands = Readonly<Record<string, Subcommand>>;

/** By the heading under which `--help` lists them. */
export const SUBCOMMAND_GROUPS: Readonly<Record<string, Subcommands>> = {
  "Set up:": {
    init: { summary: "write a config for a new network", load: () => import("./commands/init.ts") },
    validate: { summary: "check a config, and show its nodes", load: () => import("./commands/validate.ts") },
    doctor: { summary: "check that this machine can run the network", load: () => import("./commands/doctor.ts") },
    clients: { summary: "list the clients, built in and from plugins", load: () => import("./commands/clients.ts") },
    keys: { summary: "make, verify and list validator keys", load: () => import("./commands/keys.ts") },
    completion: { summary: "print a shell's completion script", load: () => import("./commands/completion.ts") },
  },
  "Run and watch:": {
    start: { summary: "start the nodes, as the bare command does", load: () => import("./commands/start.ts") },
    stop: { summary: "stop the nodes, as --stop does", load: () => import("./commands/stop.ts") },
    ps: { summary: "list your running networks", load: () => import("./commands/ps.ts") },
    status: { summary: "say whether the network is healthy, and why not", load: () => import("./commands/status.ts") },
    wait: { summary: "wait until every node has finalized a slot", load: () => import("./commands/wait.ts") },
    serve: { summary: "run the checkpoint server and its page", load: () => import("./commands/serve.ts") },
  },
  "Find a cause:": {
    logs: { summary: "show the nodes' output", load: () => import("./commands/logs.ts") },
    triage: { summary: "find crashes and rejected blocks in the logs", load: () => import("./commands/triage.ts") },
    timeline: { summary: "show what happened in each slot", load: () => import("./commands/timeline.ts") },
    bundle: { summary: "pack logs, config and status for a bug report", load: () => import("./commands/bundle.ts") },
  },
  "Break and test:": {
    ...Object.fromEntries(Object.values(FAULTS).flatMap(({ apply, undo }) => [apply, undo].map(faultCommand))),
    scenario: { summary: "run scripted faults, and check what follows", load: () => import("./commands/scenario.ts") },
    simulate: {
      summary: "run the network on simulated links, repeatably",
      load: () => import("./commands/simulate.ts"),
    },
    matrix: { summary: "say whether clients work with each other", load: () => import("./commands/matrix.ts") },
    compare: { summary: "say whether one build is slower than another", load: () => import("./commands/compare.ts") },
  },
};

export const SUBCOMMANDS: Subcommands = Object.assign({}, ...Object.values(SUBCOMMAND_GROUPS));

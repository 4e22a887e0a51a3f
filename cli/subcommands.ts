import type { Command } from "commander";

export interface Subcommand {
  readonly summary: string;
  /** The module's default export adds the flags and the action. Only the command being run is loaded. */
  load(): Promise<{ default: (command: Command) => void }>;
}

export const SUBCOMMANDS: Readonly<Record<string, Subcommand>> = {
  init: { summary: "write a config for a new network", load: () => import("./commands/init.ts") },
  validate: { summary: "check a config, and show its nodes", load: () => import("./commands/validate.ts") },
  clients: { summary: "list the clients, built in and from plugins", load: () => import("./commands/clients.ts") },
};

import type { Command } from "commander";

export interface Subcommand {
  readonly summary: string;
  /** The module's default export adds the flags and the action. Only the command being run is loaded. */
  load(): Promise<{ default: (command: Command) => void }>;
}

export const SUBCOMMANDS: Readonly<Record<string, Subcommand>> = {
  clients: { summary: "list the clients, built in and from plugins", load: () => import("./commands/clients.ts") },
};

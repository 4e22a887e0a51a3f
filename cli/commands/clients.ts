import type { Command } from "commander";
import { SpinNodeError } from "../../base/errors.ts";
import type { Client } from "../../client-cmds/launch.ts";
import type { ClientRegistry } from "../../client-cmds/registry.ts";
import { clientsFor } from "../check-clients.ts";
import { clientCmdsOption, jsonOption, networkDirOption } from "../flags/options.ts";
import { findNetworkFolder } from "../network-folder.ts";
import { paint, print, printError, printJson } from "../output.ts";
import { formatTable } from "../views/table.ts";

interface Flags {
  readonly networkDir?: string;
  readonly clientCmds?: string[];
  readonly json?: boolean;
}

interface Entry extends Pick<Client, "name" | "origin" | "overridesBuiltIn" | "isStandIn"> {
  /** Why the plugin does not load. */
  readonly error?: string;
}

export default function clients(command: Command): void {
  command.addOption(networkDirOption()).addOption(clientCmdsOption()).addOption(jsonOption()).action(listClients);
}

async function listClients(flags: Flags): Promise<void> {
  const registry = await clientsFor(findNetworkFolder({ ...flags, dryRun: true }), flags);
  const entries = await Promise.all(registry.names().map((name) => entryOf(registry, name)));
  if (flags.json) printJson({ clients: entries });
  else
    print(
      formatTable(
        ["CLIENT", "ORIGIN", "NOTE"],
        entries.map((entry) => [entry.name, entry.origin, noteOn(entry)]),
      ),
    );
  for (const { error } of entries) {
    if (error === undefined) continue;
    printError(error);
    process.exitCode = 2;
  }
}

async function entryOf(registry: ClientRegistry, name: string): Promise<Entry> {
  try {
    const { origin, overridesBuiltIn, isStandIn } = await registry.get(name);
    return { name, origin, overridesBuiltIn, isStandIn };
  } catch (error) {
    if (!(error instanceof SpinNodeError)) throw error;
    return { name, ...registry.provenanceOf(name), isStandIn: false, error: error.message };
  }
}

function noteOn({ error, overridesBuiltIn, isStandIn }: Entry): string {
  if (error !== undefined) return paint("red", "broken");
  if (overridesBuiltIn) return paint("yellow", "overrides the built-in");
  return isStandIn ? "a stand-in, not a real client" : "";
}

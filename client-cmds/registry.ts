import { join } from "node:path";
import { SpinNodeError } from "../base/errors.ts";
import { didYouMean } from "../base/suggest.ts";
import { suggestCommand } from "../base/suggest-command.ts";
import type { Client } from "./launch.ts";
import { type ClientSearch, findPlugins, PLUGIN_FOLDER } from "./plugins/find.ts";
import { BUILT_INS } from "./support/built-ins.ts";
import { type ClientOrigin, moduleClient } from "./support/module-client.ts";

export interface ClientRegistry {
  /** Sorted. */
  names(): string[];
  has(name: string): boolean;
  /** Where it comes from, without loading it. */
  provenanceOf(name: string): ClientOrigin;
  get(name: string): Promise<Client>;
}

/** Finds the built-in clients and the plugins. Each is loaded when it is first asked for. */
export async function loadClients(search: ClientSearch): Promise<ClientRegistry> {
  const plugins = await findPlugins(search);
  const names = [...new Set([...BUILT_INS.keys(), ...plugins.keys()])].sort();
  const loaded = new Map<string, Promise<Client>>();

  async function load(name: string): Promise<Client> {
    const file = plugins.get(name);
    const client = file === undefined ? await loadBuiltIn(name) : await loadPlugin(name, file);
    if (client) return client;
    const folder = join(search.networkDir, PLUGIN_FOLDER);
    throw new SpinNodeError("invalid-usage", {
      reason: `There is no client "${name}".${didYouMean(name, names)}`,
      fix: `A node's client is the text before the first "_" of its name, and ${suggestCommand("clients")} lists them. To add one, put ${name}-cmd.ts or ${name}-cmd.sh in ${folder} (docs/plugins.md).`,
    });
  }

  return {
    names: () => [...names],
    has: (name) => names.includes(name),
    provenanceOf: (name) => originOf(name, plugins.get(name)),
    get(name) {
      const client = loaded.get(name) ?? load(name);
      loaded.set(name, client);
      return client;
    },
  };
}

function originOf(name: string, plugin?: string): ClientOrigin {
  return { origin: plugin ?? "built-in", overridesBuiltIn: plugin !== undefined && BUILT_INS.has(name) };
}

async function loadBuiltIn(name: string): Promise<Client | undefined> {
  const module = await BUILT_INS.get(name)?.();
  return module && moduleClient(module.default, originOf(name));
}

async function loadPlugin(name: string, file: string): Promise<Client> {
  if (file.endsWith(".sh")) {
    const { shellClient } = await import("./plugins/shell-client.ts");
    return shellClient(name, file, (await BUILT_INS.get(name)?.())?.default);
  }
  const { loadDefinition } = await import("./plugins/load-module.ts");
  return moduleClient(await loadDefinition(name, file), originOf(name, file));
}

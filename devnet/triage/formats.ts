import { messageOf } from "../../base/errors.ts";
import type { Reporter } from "../../base/reporter.ts";
import type { ClientSearch } from "../../client-cmds/plugins/find.ts";
import { loadClients } from "../../client-cmds/registry.ts";
import type { LogFormat, LogFormats } from "../../config/log-format.ts";
import { clientOf } from "../../config/nodes/rows.ts";

export interface KnownClients {
  readonly formats: LogFormats;
  /** The client that a log's name mentions, as in `NAME_0` or `devnet-NAME-1`. */
  clientIn(name: string): string | undefined;
}

/** The built-in clients, and the plugins that the nodes' names mention. A plugin that does not load is a warning. */
export async function loadLogFormats(
  search: ClientSearch,
  nodeNames: readonly string[],
  reporter: Reporter,
): Promise<KnownClients> {
  const registry = await loadClients(search);
  const clientIn = (name: string): string | undefined =>
    [clientOf(name), ...name.toLowerCase().split(/[^a-z]+/)].find(registry.has);
  const mentioned = new Set(nodeNames.map(clientIn));
  const hasNameless = mentioned.has(undefined);
  const formats = new Map<string, LogFormat>();
  for (const name of registry.names()) {
    if (!mentioned.has(name) && !hasNameless && registry.provenanceOf(name).origin !== "built-in") continue;
    try {
      const { logs } = await registry.get(name);
      if (logs) formats.set(name, logs);
    } catch (error) {
      if (mentioned.has(name)) reporter.warn(`The logs of ${name} are read without its format. ${messageOf(error)}`);
    }
  }
  return { formats, clientIn };
}

import { summaryText } from "../../monitor/triage/summary.ts";
import type { Context } from "../context.ts";
import { clientsOfNetwork } from "../triage/network.ts";
import { triageUnpackedBundle } from "../triage/path.ts";
import type { AddFile } from "./logs.ts";

/** It reads the bundle's own copies of the logs, which hold no secrets any more. Returns the summary. */
export async function addTriage(context: Context, bundleDir: string, addFile: AddFile): Promise<string> {
  const { signal } = context;
  const result = await triageUnpackedBundle(bundleDir, {
    loadClients: (names) => clientsOfNetwork(context, names),
    signal,
  });
  const summary = summaryText(result);
  addFile("triage.json", `${JSON.stringify(result, null, 2)}\n`);
  addFile("triage.txt", `${summary}\n`);
  return summary;
}

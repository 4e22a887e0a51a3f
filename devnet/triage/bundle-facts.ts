// What a bundle knows about its nodes besides their logs. Its files may be of any release, or damaged.
import type { Triage } from "../../monitor/triage/triage.ts";

export const FACT_FILES = ["commands.json", "status.json"] as const;

export interface BundleFacts {
  readonly sidecars: ReadonlySet<string>;
  readonly clients: ReadonlyMap<string, string>;
  /** Why a node ended, for those that ended by themselves. */
  readonly exits: ReadonlyMap<string, string>;
}

type Row = Readonly<Record<string, unknown>>;

function rowsIn(text: string | undefined, field?: string): Row[] {
  try {
    const document = JSON.parse(text ?? "");
    return (field ? document[field] : document).filter((row: Row | null) => typeof row?.name === "string");
  } catch {
    return [];
  }
}

function textsByName(rows: readonly Row[], field: string): Map<string, string> {
  return new Map(rows.flatMap((row) => (typeof row[field] === "string" ? [[String(row.name), row[field]]] : [])));
}

/** `textOf` gives one of `FACT_FILES`, or nothing if the bundle lacks it. */
export function bundleFacts(textOf: (file: (typeof FACT_FILES)[number]) => string | undefined): BundleFacts {
  const commands = rowsIn(textOf("commands.json"));
  return {
    sidecars: new Set(commands.filter(({ role }) => role === "sidecar").map(({ name }) => String(name))).add(
      "supervisor",
    ),
    clients: textsByName(
      commands.filter(({ role }) => role === "node"),
      "client",
    ),
    exits: textsByName(rowsIn(textOf("status.json"), "nodes"), "lastExit"),
  };
}

export function addFacts(triage: Triage, { clients, exits }: BundleFacts): void {
  for (const [name, client] of clients) triage.addNode(name, client);
  for (const [name, reason] of exits) triage.addExit(name, reason);
}

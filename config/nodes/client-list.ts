import { SpinNodeError } from "../../base/errors.ts";
import { MAX_NODES } from "../limits.ts";

export interface ClientCount {
  readonly client: string;
  /** Nodes, of one validator each. */
  readonly count: number;
}

/** Each entry is `CLIENT` or `CLIENT:NODES`. They are added to `previous`. */
export function parseClients(entries: readonly string[], previous: readonly ClientCount[] = []): ClientCount[] {
  const added = entries.map((entry) => {
    const [, client, count = "1"] = /^([A-Za-z0-9][A-Za-z0-9.-]{0,50})(?::([1-9]\d*))?$/.exec(entry) ?? [];
    if (client) return { client, count: Number(count) };
    throw new SpinNodeError("invalid-usage", `Write "${entry}" as CLIENT or CLIENT:NODES, such as sim:4.`);
  });
  const clients = [...previous, ...added];
  if (countNodes(clients) > MAX_NODES) throw new SpinNodeError("invalid-usage", `Give at most ${MAX_NODES} nodes.`);
  return clients;
}

export function countNodes(clients: readonly ClientCount[]): number {
  return clients.reduce((total, { count }) => total + count, 0);
}

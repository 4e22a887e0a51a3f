import { SpinNodeError } from "../../base/errors.ts";
import { didYouMean } from "../../base/suggest.ts";
import { quoted } from "../yaml/problems.ts";

const MAX_LISTED = 20;

/** Someone who gives a client's name most likely means all of its nodes. */
function suggestion(name: string, known: readonly string[]): string {
  const ofClient = known.filter((node) => node.startsWith(`${name}_`));
  return ofClient.length > 0 ? ` Did you mean "${ofClient.join(",")}"?` : didYouMean(name, known);
}

/** The named nodes, each once and in the network's order. "all" names every node. */
export function selectNodes<T extends { readonly name: string }>(nodes: readonly T[], names: readonly string[]): T[] {
  const known = nodes.map(({ name }) => name);
  const unknown = [...new Set(names)].filter((name) => name !== "all" && !known.includes(name));
  if (unknown.length > 0) {
    const causes = unknown.map((name) => `There is no node ${quoted(name)}.${suggestion(name, known)}`);
    const more = known.length > MAX_LISTED ? ` and ${known.length - MAX_LISTED} more` : "";
    const fix = `The nodes are: ${known.slice(0, MAX_LISTED).join(", ")}${more}.`;
    throw new SpinNodeError("invalid-usage", { reason: causes.join(" "), fix });
  }
  return nodes.filter(({ name }) => names.includes("all") || names.includes(name));
}

import { SpinNodeError } from "../../base/errors.ts";
import { didYouMean } from "../../base/suggest.ts";
import { quoted } from "../yaml/problems.ts";

const MOST_LISTED = 20;

/** A client's name most likely stands for all of its nodes. */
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
    const more = known.length > MOST_LISTED ? ` and ${known.length - MOST_LISTED} more` : "";
    throw new SpinNodeError(
      "invalid-usage",
      `${causes.join(" ")} The nodes are: ${known.slice(0, MOST_LISTED).join(", ")}${more}.`,
    );
  }
  return nodes.filter(({ name }) => names.includes("all") || names.includes(name));
}

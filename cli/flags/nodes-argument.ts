import { Argument } from "commander";
import { nameList } from "./options.ts";

/** Nodes as plain words, for a command that also takes `--node`. */
export function nodesArgument(description: string): Argument {
  return new Argument("[nodes...]", `${description} (all by default)`).argParser(nameList);
}

export function nodesFrom(words: readonly string[], { node = [] }: { readonly node?: readonly string[] }): string[] {
  const names = [...node, ...words];
  return names.length > 0 ? names : ["all"];
}

import { didYouMean } from "../../base/suggest.ts";
import type { ClientNode } from "../define-client.ts";

/** The parts of a node whose fields are fixed. */
const PARTS: readonly string[] = ["ports", "dirs", "files"] satisfies (keyof ClientNode)[];
/** What `JSON.stringify`, `await` and loggers look for in any object. */
const PROBES = ["toJSON", "then", "inspect", "href"];

/** No type check sees a plugin, and a flag with an undefined value is left out: a misspelt field would go unnoticed. */
export function watchReads<T extends object>(value: T, onUnknown: (cause: string) => void, name = "node"): T {
  return new Proxy(value, {
    get(target, key) {
      const found = Reflect.get(target, key) as object;
      if (typeof key === "symbol" || PROBES.includes(key)) return found;
      if (!(key in target)) {
        const known = Object.keys(target);
        const hint = didYouMean(key, known) || ` It has ${known.join(", ")}.`;
        onUnknown(`${name} has no "${key}", so that is undefined, and a flag with it is left out.${hint}`);
      }
      return name === "node" && PARTS.includes(key) ? watchReads(found, onUnknown, `node.${key}`) : found;
    },
  });
}

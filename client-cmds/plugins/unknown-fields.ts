import { didYouMean } from "../../base/suggest.ts";
import type { ClientNode } from "../define-client.ts";

/** The parts of a node whose fields are fixed. */
const NESTED_FIELDS: readonly string[] = ["ports", "dirs", "files"] satisfies (keyof ClientNode)[];
/** What `JSON.stringify`, `await` and loggers look for in any object. */
const ALWAYS_ALLOWED = ["toJSON", "then", "inspect", "href"];

/** Plugins are not type-checked, so without this a misspelt field would silently drop its flag. */
export function reportUnknownFields<T extends object>(value: T, onUnknown: (cause: string) => void, name = "node"): T {
  return new Proxy(value, {
    get(target, key) {
      const found = Reflect.get(target, key) as object;
      if (typeof key === "symbol" || ALWAYS_ALLOWED.includes(key)) return found;
      if (!(key in target)) {
        const known = Object.keys(target);
        const hint = didYouMean(key, known) || ` It has ${known.join(", ")}.`;
        onUnknown(`${name} has no "${key}", so that is undefined, and a flag with it is left out.${hint}`);
      }
      return name === "node" && NESTED_FIELDS.includes(key)
        ? reportUnknownFields(found, onUnknown, `node.${key}`)
        : found;
    },
  });
}

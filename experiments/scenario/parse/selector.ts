import { flag, oneOf, wholeNumber } from "../../../config/schema/values.ts";
import { NODE_STATES, type Selector } from "../format.ts";
import type { Field } from "./field.ts";

export const SELECTOR_FIELDS = ["count", "aggregators", "client", "state", "quorum"] as const;

/** `all`, a name, a list of names, or fields that describe the nodes. An absent value means every node. */
export function parseSelector(field: Field | undefined): Selector {
  if (!field) return {};
  if (field.value.kind === "map") return selectorOf(field.fields(SELECTOR_FIELDS, "{ count: 2 }") ?? {});
  const items = field.value.kind === "list" ? field.items("the names of nodes") : [field];
  const names = items.flatMap((item) => {
    const words = item
      .text()
      ?.split(/[\s,]+/)
      .filter(Boolean);
    return (words?.length === 0 ? item.refuse('names no node. Give a name, or "all".') : words) ?? [];
  });
  return names.includes("all") ? {} : { names };
}

export function selectorOf(fields: Partial<Record<(typeof SELECTOR_FIELDS)[number], Field>>): Selector {
  const quorum = fields.quorum?.read(oneOf(["lost", "kept"]));
  if (quorum === "lost") fields.count?.refuse('cannot go with "quorum: lost", which sets the count. Remove one.');
  return {
    count: fields.count?.read(wholeNumber(1, 4096)),
    aggregators: fields.aggregators?.read(flag),
    client: fields.client?.text(),
    state: fields.state?.read(oneOf(NODE_STATES)),
    quorum,
  };
}

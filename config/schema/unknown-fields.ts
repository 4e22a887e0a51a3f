import { Document, Pair, Scalar, YAMLMap, YAMLSeq } from "yaml";
import type { Fields } from "../network.ts";
import { toData, type YamlValue } from "../yaml/tree.ts";

/** Fields that only clients read. */
export interface Passthrough {
  /** Every scalar is its text. */
  readonly values: Fields;
  /** The same fields as block YAML, quoted where the file quoted them: `0123` and `"0123"` differ to a client. */
  readonly yaml: string;
}

export function unknownFields(
  map: YamlValue | undefined,
  known: object,
  isLeftOut: (name: string, value: YamlValue) => boolean = () => false,
): Passthrough {
  if (map?.kind !== "map") return { values: {}, yaml: "" };
  const fields = new Map(
    [...map.fields].filter(([name, value]) => !Object.hasOwn(known, name) && !isLeftOut(name, value)),
  );
  if (fields.size === 0) return { values: {}, yaml: "" };
  const document = new Document(undefined, { schema: "failsafe" });
  document.contents = toNode({ ...map, fields });
  const yaml = document.toString({
    lineWidth: 0,
    blockQuote: false,
    doubleQuotedAsJSON: true,
    flowCollectionPadding: false,
  });
  return { values: toData({ ...map, fields }) as Fields, yaml };
}

function toNode(value: YamlValue): Scalar | YAMLSeq | YAMLMap {
  if (value.kind === "text") return scalar(value.text, value.isQuoted || value.text.includes("\n"));
  if (value.kind === "list") {
    // lantern's line parser, until July 2026, reads any line that starts with "-" as the next node.
    const flow = value.items.every((item) => item.kind === "text" && (item.isQuoted || item.text !== ""));
    return Object.assign(new YAMLSeq(), { items: value.items.map(toNode), flow });
  }
  const items = [...value.fields].map(
    ([name, field]) => new Pair(scalar(name, !/^[\w.-]+$/.test(name)), toNode(field)),
  );
  return Object.assign(new YAMLMap(), { items });
}

function scalar(text: string, isQuoted: boolean): Scalar {
  return Object.assign(new Scalar(text), { type: isQuoted ? Scalar.QUOTE_DOUBLE : Scalar.PLAIN });
}

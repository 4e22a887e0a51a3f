// Applies the schema to a file: what is unknown, what is missing and what is wrong, each at its line.

import type * as z from "zod/mini";
import { closestMatch } from "../../base/suggest.ts";
import { suggestGeneralCommand } from "../../base/suggest-command.ts";
import { formatPath, type Path, type Problems, quoted } from "../yaml/problems.ts";
import { isEmpty, toData, type YamlMap, type YamlValue } from "../yaml/tree.ts";
import { chainKeyAdvice } from "./chain-config.ts";
import { describeInput } from "./check.ts";
import { enrSchema, type FileData, fileSchema, rowSchema, settingsSchema } from "./schema.ts";

type Schema = z.core.$ZodType;

/** The sections that clients read too. An unknown field there is passed on to them. */
const PASSED_TO_CLIENTS = new Map<Schema, { where: string; shape: object; alsoKnown: readonly string[] }>([
  [fileSchema, { where: "at the top level", shape: fileSchema.shape, alsoKnown: [] }],
  [settingsSchema, { where: 'under "config"', shape: settingsSchema.shape, alsoKnown: [] }],
  [rowSchema, { where: "on a node's row", shape: rowSchema.shape, alsoKnown: ["keyType", "hashSigKeyIndex"] }],
  [enrSchema, { where: 'under "enrFields"', shape: enrSchema.shape, alsoKnown: ["tcp6", "udp6", "quic6", "eth2"] }],
]);

const OTHER_SPELLING =
  'Some clients read "is_aggregator" on a row, but spin-node and the others do not, so they would disagree on who aggregates. Write "isAggregator": spin-node then tells every client.';

/** A top-level field that only holds anchors for the rest of the file. */
export function isTemplate(name: string, value: YamlValue): boolean {
  return value.hasAnchor && !Object.hasOwn(fileSchema.shape, name);
}

/** Undefined when a value is wrong. */
export function checkFields(root: YamlValue, problems: Problems): FileData | undefined {
  const misspelt = new Set<string>();
  const result = fileSchema.safeParse(knownPart(fileSchema, root, [], { problems, misspelt }), { reportInput: true });
  for (const issue of result.error?.issues ?? []) {
    const path = issue.path as Path;
    const isExplained = issue.input === undefined && misspelt.has(formatPath(path));
    if (!isExplained) problems.error(path, `${formatPath(path) || "The file"} ${describeIssue(issue)}`);
  }
  return result.data;
}

interface Checker {
  readonly problems: Problems;
  /** Paths of the known fields that the file has misspelt. */
  readonly misspelt: Set<string>;
}

/** The data without unknown fields, which it reports, and without empty ones, which count as absent. */
function knownPart(schema: Schema, value: YamlValue, path: Path, checker: Checker): unknown {
  const { def } = (schema as z.core.$ZodTypes)._zod;
  if (def.type === "optional" || def.type === "nonoptional") return knownPart(def.innerType, value, path, checker);
  if (def.type === "array" && value.kind === "list") {
    return value.items.map((item, index) => knownPart(def.element, item, [...path, index], checker));
  }
  if (def.type === "record" && value.kind === "map") {
    const entries = [...value.fields].map(([name, field]) => [
      name,
      knownPart(def.valueType, field, [...path, name], checker),
    ]);
    return Object.fromEntries(entries);
  }
  if (def.type === "object" && isEmpty(value) && path[0] === "clients") return {};
  if (def.type !== "object" || value.kind !== "map") return toData(value);
  return knownFields(schema, def.shape, value, path, checker);
}

function knownFields(schema: Schema, shape: z.core.$ZodShape, map: YamlMap, path: Path, checker: Checker): object {
  const data: Record<string, unknown> = {};
  for (const [name, field] of map.fields) {
    const fieldSchema = Object.hasOwn(shape, name) ? shape[name] : undefined;
    if (fieldSchema) {
      if (!isEmpty(field)) data[name] = knownPart(fieldSchema, field, [...path, name], checker);
    } else if (!(schema === fileSchema && isTemplate(name, field))) {
      reportUnknown(schema, Object.keys(shape), name, path, checker);
    }
  }
  return data;
}

function reportUnknown(schema: Schema, known: readonly string[], name: string, parent: Path, checker: Checker): void {
  const place = PASSED_TO_CLIENTS.get(schema);
  if (place?.alsoKnown.includes(name)) return;
  const path = [...parent, name];
  const unknown = `Unknown field ${quoted(name)} ${parent.length > 0 ? `in ${formatPath(parent)}` : "at the top level"}.`;
  const allowed = `Known here: ${known.join(", ")}.`;
  const meant = closestMatch(name, known);
  if (meant !== undefined) {
    checker.misspelt.add(formatPath([...parent, meant]));
    const isOtherSpelling = schema === rowSchema && name === "is_aggregator";
    checker.problems.error(path, isOtherSpelling ? OTHER_SPELLING : `${unknown} Did you mean "${meant}"? ${allowed}`);
    return;
  }
  const rightPlace = [...PASSED_TO_CLIENTS.values()].find(({ shape }) => Object.hasOwn(shape, name));
  const effect =
    schema === enrSchema
      ? "It goes into the node's record."
      : place
        ? "It reaches the clients unchanged."
        : "It is ignored.";
  const usualAdvice = rightPlace ? `For spin-node to read it, put it ${rightPlace.where}.` : place ? "" : allowed;
  const advice = (place && schema !== enrSchema && chainKeyAdvice(name)) || usualAdvice;
  checker.problems.warn(path, `${unknown} ${effect} ${advice}`.trimEnd());
}

function describeIssue(issue: z.core.$ZodIssue): string {
  if (issue.code === "custom") return issue.message;
  if (issue.code === "invalid_key" && issue.path[0] === "chainConfig")
    return 'is not a valid key. Start with a letter, and use letters, digits and "_".';
  if (issue.code === "invalid_key") return 'is not a variable\'s name. Use letters, digits and "_".';
  if (issue.input === "" && issue.path.length === 0)
    return `is empty. ${suggestGeneralCommand("init")} writes an example.`;
  const found = describeInput(issue.input);
  const isList = issue.code === "invalid_type" && issue.expected === "array";
  return `is ${found}. Give ${EXAMPLES[String(issue.path.at(-1))] ?? (isList ? "a list" : 'fields, each as "name: value"')}.`;
}

const EXAMPLES: Readonly<Record<string, string>> = {
  args: "a list with one word per item, such as [--log-level, debug]",
  enrFields: 'the node\'s "ip" and "quic" port, indented below it',
  validators: 'a list of nodes, each starting with "- name:"; the init command writes an example',
};

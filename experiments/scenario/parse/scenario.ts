import { basename, extname } from "node:path";
import { listed } from "../../../base/wording.ts";
import { flag, matching, oneOf } from "../../../config/schema/values.ts";
import { Problems } from "../../../config/yaml/problems.ts";
import type { YamlSource } from "../../../config/yaml/source.ts";
import { isEmpty } from "../../../config/yaml/tree.ts";
import { NODE_ACTIONS, type NodeActionName } from "../../../devnet/faults/table.ts";
import type { Scenario, WrittenAction } from "../format.ts";
import { EXPECTATION_FIELDS, parseExpectation, slotCount } from "./expectation.ts";
import { Field } from "./field.ts";
import { parseSelector, SELECTOR_FIELDS, selectorOf } from "./selector.ts";

type Parser = (field: Field) => WrittenAction | undefined;

const nodeStepParsers = Object.fromEntries(
  Object.keys(NODE_ACTIONS).map((kind) => [kind, (field: Field) => ({ kind, nodes: parseSelector(field) })]),
);

const PARSERS = {
  wait: parseWait,
  expect(field) {
    const fields = field.fields(EXPECTATION_FIELDS, "{ finality: advancing }");
    return fields && parseExpectation(field, fields);
  },
  ...(nodeStepParsers as Record<NodeActionName, Parser>),
  restart: parseRestart,
  partition: parsePartition,
  heal: (field) => (isEmpty(field.value) || field.read(oneOf(["all", "true"])) ? { kind: "heal" } : undefined),
  measure: parseMeasure,
} satisfies Record<string, Parser>;
const KINDS = Object.keys(PARSERS) as (keyof typeof PARSERS)[];

const fileStem = matching(/^\w[\w.-]{0,99}$/, "a file name without a folder or an ending, such as backlog");

/** Throws a `ConfigError` with every mistake that can be found without a network. */
export function parseScenario({ root, lineOf }: YamlSource, file: string): Scenario {
  const problems = new Problems(file, lineOf);
  const top = new Field(root, [], problems);
  const fields = top.fields(["name", "description", "steps"], '"steps:" with a list of steps below it');
  if (fields && !fields.steps) top.refuse('has no "steps". Add them as a list, such as "- pause: { count: 1 }".');
  const name = fields?.name?.text() ?? basename(file, extname(file));
  const description = fields?.description?.text()?.trim();
  const saved = new Set<string>();
  const steps = (fields?.steps?.items('steps such as "- pause: { count: 1 }"') ?? []).flatMap((step) => {
    const action = parseStep(step);
    if (action?.kind === "measure") {
      if (saved.has(action.saveAs)) step.refuse(`would overwrite ${action.saveAs}.csv. Give it another "saveAs".`);
      saved.add(action.saveAs);
    }
    return action ? { line: step.value.line, action } : [];
  });
  problems.throwIfAny();
  return { file, name, description, steps };
}

function parseStep(step: Field): WrittenAction | undefined {
  if (step.value.kind === "text" && step.value.text === "heal") return { kind: "heal" };
  const fields = step.fields(KINDS, '"- pause: [sim_1]"');
  if (!fields) return undefined;
  const [kind, ...more] = KINDS.filter((name) => fields[name]);
  const field = kind && fields[kind];
  if (!field) return undefined;
  if (more.length > 0) return step.refuse(`has ${listed([kind, ...more])}. Begin each step with its own "-".`);
  return PARSERS[kind](field);
}

/** A number of slots, or whatever `expect` takes. */
function parseWait(field: Field): WrittenAction | undefined {
  const fields =
    field.value.kind === "map" ? field.fields(["slots", ...EXPECTATION_FIELDS], "{ slots: 5 }") : { slots: field };
  if (!fields?.slots) return fields && parseExpectation(field, fields);
  if (Object.keys(fields).length > 1) return fields.slots.refuse('goes alone. For a time limit, use "within".');
  const slots = fields.slots.read(slotCount);
  return slots ? { kind: "wait", slots } : undefined;
}

function parseRestart(field: Field): WrittenAction | undefined {
  if (field.value.kind !== "map") return { kind: "restart", nodes: parseSelector(field) };
  const fields = field.fields(
    ["nodes", ...SELECTOR_FIELDS, "rolling", "fromCheckpoint", "image", "binary"],
    "{ nodes: all, rolling: true }",
  );
  if (!fields) return undefined;
  if (fields.image) fields.binary?.refuse('cannot go with "image". Remove one.');
  if (fields.nodes) for (const name of SELECTOR_FIELDS) fields[name]?.refuse('cannot go beside "nodes". Remove one.');
  return {
    kind: "restart",
    nodes: fields.nodes ? parseSelector(fields.nodes) : selectorOf(fields),
    rolling: fields.rolling?.read(flag),
    fromCheckpoint: fields.fromCheckpoint?.read(flag),
    image: fields.image?.text(),
    binary: fields.binary?.text(),
  };
}

function parsePartition(field: Field): WrittenAction {
  if (field.value.kind === "text" && field.value.text === "halves") return { kind: "partition", groups: "halves" };
  const groups = field.value.kind === "map" ? [field] : field.items('"halves", or groups: [[sim_0, sim_1], [sim_2]]');
  return { kind: "partition", groups: groups.map(parseSelector) };
}

function parseMeasure(field: Field): WrittenAction | undefined {
  const fields = field.fields(["for", "nodes", "saveAs"], "{ for: 100 }");
  if (!fields) return undefined;
  const slots = fields.for ? fields.for.read(slotCount) : field.refuse('has no "for". Give the number of slots.');
  const saveAs = fields.saveAs?.read(fileStem) ?? "measurements";
  const nodes = parseSelector(fields.nodes);
  return slots ? { kind: "measure", nodes, slots, saveAs } : undefined;
}

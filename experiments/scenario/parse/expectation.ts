import { listed } from "../../../base/wording.ts";
import { flag, matching, oneOf, wholeNumber } from "../../../config/schema/values.ts";
import { FINDING_CODES } from "../../../monitor/status.ts";
import { COMPARISONS, type Condition, type Expectation, type Selector } from "../format.ts";
import type { Field } from "./field.ts";
import { parseSelector } from "./selector.ts";

const SUBJECTS = ["finalized", "finality", "head", "agreement", "finding", "noFinding", "metric"] as const;
const METRIC_FIELDS = [...COMPARISONS, "labels", "delta"] as const;
export const EXPECTATION_FIELDS = [...SUBJECTS, "nodes", "within", "for", ...METRIC_FIELDS] as const;
type Fields = Partial<Record<(typeof EXPECTATION_FIELDS)[number], Field>>;

export const slotCount = wholeNumber(1, 1_000_000, "a number of slots");
const decimal = matching(/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?$/i, "a number");
const metricName = matching(/^[a-z_:][\w:]*$/i, 'a name such as lean_head_slot; labels go under "labels"');

export function parseExpectation(step: Field, fields: Fields): Expectation<Selector> | undefined {
  const subjects = SUBJECTS.filter((name) => fields[name]);
  if (subjects.length === 0) return step.refuse(`says nothing to look for. Add ${listed(SUBJECTS, "or")}.`);
  if (subjects.length > 1) return step.refuse(`has ${listed(subjects)}. Give each a step of its own.`);
  if (!fields.metric) for (const name of METRIC_FIELDS) fields[name]?.refuse('goes only with "metric". Remove it.');
  if (fields.finding || fields.noFinding) {
    fields.nodes?.refuse("cannot go with a finding, which is about the whole network. Remove it.");
  }
  const condition = conditionOf(fields);
  const nodes = parseSelector(fields.nodes);
  const within = fields.within?.read(wholeNumber(0, 1_000_000, "a number of slots"));
  const held = fields.for?.read(slotCount);
  return condition && { kind: "expect", condition, nodes, within, for: held };
}

function conditionOf(fields: Fields): Condition | undefined {
  const { finalized, finality, head, agreement, finding, noFinding, metric } = fields;
  if (metric) return metricCondition(metric, fields);
  const slot = finalized?.read(wholeNumber(0, 2 ** 32, "a slot"));
  if (slot !== undefined) return { subject: "finalized", slot };
  const trend = (finality ?? head)?.read(oneOf(["advancing", "stalled"]));
  if (trend) return { subject: finality ? "finality" : "head", trend };
  const isAgreed = agreement?.read(flag);
  if (isAgreed !== undefined) return { subject: "agreement", isAgreed };
  const code = (finding ?? noFinding)?.read(oneOf([...FINDING_CODES, "error"]));
  return code && { subject: "finding", code, isPresent: finding !== undefined };
}

function metricCondition(metric: Field, fields: Fields): Condition | undefined {
  const name = metric.read(metricName);
  const given = COMPARISONS.filter((comparison) => fields[comparison]);
  if (given.length === 0) metric.refuse(`is compared with nothing. Add ${listed(COMPARISONS, "or")}.`);
  const bounds = given.map((comparison) => [comparison, Number(fields[comparison]?.read(decimal))] as const);
  const labels = fields.labels?.entries("{ status: synced }")?.map(([label, value]) => [label, value.text()]) ?? [];
  const isDelta = fields.delta?.read(flag) ?? false;
  return name ? { subject: "metric", name, labels: Object.fromEntries(labels), isDelta, bounds } : undefined;
}

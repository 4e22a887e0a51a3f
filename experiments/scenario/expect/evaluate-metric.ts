import { closestMatch } from "../../../base/suggest.ts";
import { listed } from "../../../base/wording.ts";
import type { MetricsAnswer } from "../../../monitor/monitor.ts";
import { seriesOf } from "../describe.ts";
import type { Comparison, MetricCondition, Names } from "../format.ts";
import { byNode, type Evaluator, evaluationOf } from "./evaluation.ts";

const HOLDS: Readonly<Record<Comparison, (value: number, bound: number) => boolean>> = {
  equals: (value, bound) => value === bound,
  above: (value, bound) => value > bound,
  below: (value, bound) => value < bound,
  atLeast: (value, bound) => value >= bound,
  atMost: (value, bound) => value <= bound,
};

/** Every node must keep every bound. A series that is absent, or a scrape that fails, is never taken for zero. */
export function metricEvaluator(
  condition: MetricCondition,
  names: Names,
  scrape: (name: string) => Promise<MetricsAnswer>,
): Evaluator {
  const baselines = new Map<string, number>();
  let suggestion = "";
  const read = async (name: string): Promise<{ name: string; outcome: string; value?: number }> => {
    const answer = await scrape(name);
    const value = answer.outcome === "answered" ? answer.metrics.value(condition.name, condition.labels) : undefined;
    if (answer.outcome === "answered" && value === undefined) {
      const match = closestMatch(condition.name, answer.metrics.names());
      suggestion = match && match !== condition.name ? ` (did you mean ${match}?)` : "";
    }
    if (value === undefined || !condition.isDelta) return { name, outcome: answer.outcome, value };
    baselines.set(name, baselines.get(name) ?? value);
    return { name, outcome: answer.outcome, value: value - (baselines.get(name) ?? value) };
  };
  const isWithin = (value: number): boolean =>
    condition.bounds.every(([comparison, bound]) => HOLDS[comparison](value, bound));

  return async () => {
    const readings = await Promise.all(names.map(read));
    const values = readings.flatMap(({ name, value }) => (value === undefined ? [] : [[name, value] as const]));
    const isMet = values.every(([, value]) => isWithin(value));
    if (!isMet || values.length === names.length) return evaluationOf(isMet, byNode(values));
    const lacking = (outcome: string): string =>
      listed(readings.filter((each) => each.value === undefined && each.outcome === outcome).map(({ name }) => name));
    if (lacking("answered"))
      return { is: "unknown", seen: `no ${seriesOf(condition)} from ${lacking("answered")}${suggestion}` };
    if (lacking("unavailable")) return { is: "unknown", seen: `no metrics from ${lacking("unavailable")}` };
    return { is: "timed-out", seen: `no metrics in time from ${lacking("timed-out")}` };
  };
}

import type { Finding, FindingCode, Severity } from "../status.ts";
import type { Observed } from "../validate-readings.ts";

/** What is wrong and what to do about it, each in whole sentences. */
export type Diagnosis = Pick<Finding, "cause" | "fix">;

export const namesOf = (nodes: readonly Observed[]): string[] => nodes.map(({ node }) => node.name);

export function finding(code: FindingCode, severity: Severity, nodes: readonly string[], text: Diagnosis): Finding {
  const { cause, fix } = text;
  return { code, severity, nodes, message: `${cause} ${fix}`, cause, fix };
}

/** One finding about all these nodes, or none if the list is empty. */
export function findingAbout(
  nodes: readonly Observed[],
  code: FindingCode,
  severity: Severity,
  text: Diagnosis,
): Finding[] {
  return nodes.length === 0 ? [] : [finding(code, severity, namesOf(nodes), text)];
}

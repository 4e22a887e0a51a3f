import { groupBy } from "../../base/collections.ts";
import { plural } from "../../base/wording.ts";
import { type Checkpoint, shortRoot } from "../chain.ts";
import { explainAbsence, listGroups, subject } from "../findings/phrases.ts";
import type { Observed } from "../validate-readings.ts";

const describeCheckpoint = ({ slot, root }: Checkpoint): string => `slot ${slot}${root ? ` (${shortRoot(root)})` : ""}`;

/** Why `findAgreement` finds none: who shows which checkpoints, and who shows none. `noun` is what each is called. */
export function describeDisagreement(upstreams: readonly Observed[], noun: string): string {
  const groups = groupBy(upstreams, ({ chain }) => {
    const justified = chain?.justified ? `justified ${describeCheckpoint(chain.justified)} and ` : "";
    return chain && `${justified}finalized ${describeCheckpoint(chain.finalized)}`;
  });
  const sides = [...groups]
    .sort(([, a], [, b]) => b.length - a.length)
    .flatMap(([points, nodes]) => (points ? `${subject(nodes, "has", "have")} ${points}` : []));
  const { cause, fix } = explainAbsence(groups.get(undefined) ?? []);
  const summary = `No checkpoint is shared by more than half of ${plural(upstreams.length, noun)}`;
  return [sides.length > 0 ? `${summary}: ${listGroups(sides)}.` : `${summary}.`, cause, fix].filter(Boolean).join(" ");
}

import { SpinNodeError } from "../../base/errors.ts";
import { suggestCommand } from "../../base/suggest-command.ts";
import { listed } from "../../base/wording.ts";
import { selectNodes } from "../../config/nodes/select.ts";
import type { Lifecycle } from "../../monitor/target.ts";
import type { Context } from "../context.ts";
import { observer } from "../lifecycle/observe.ts";
import { namesOf } from "../plan/service.ts";
import type { Runner } from "../runners/runner.ts";
import { runnerFor } from "../runners/table.ts";
import { withLock } from "../state/lock.ts";
import type { Observed } from "../state/observed.ts";
import { runningNodes } from "../state/observed.ts";
import { coveredSubnets, quorumEffect } from "../state/quorum.ts";
import { nodesNamed, requireRecord, servicesNamed, updateServices } from "../state/record.ts";
import type { RunRecord, ServiceRecord } from "../state/record-types.ts";
import { checkEffect } from "./check-effect.ts";

/** What a change gets to work with. The run lock is held. */
export interface Target {
  readonly context: Context;
  readonly runner: Runner;
  readonly services: readonly ServiceRecord[];
  /** Writes fields into these services' entries in the run record. */
  updateRecord(fields: Partial<ServiceRecord>): void;
}

export interface NodeChange {
  /** Starts the message, as in "Pausing sim_0." */
  readonly verb: string;
  readonly actsOn: readonly Lifecycle[];
  /** This state is checked afterwards. A change that leads to none must check its own effect. */
  readonly leadsTo?: Lifecycle;
  change(target: Target): Promise<void>;
}

/** Says what the change means for finality, makes it, and checks its effect. Returns the names of the nodes that changed. */
export async function changeNodes(context: Context, names: readonly string[], action: NodeChange): Promise<string[]> {
  const { layout, reporter } = context;
  const { verb, actsOn, leadsTo } = action;
  requireRecord(layout);
  return withLock(context, async () => {
    const chosen = namesOf(selectNodes(requireRecord(layout).nodes, names));
    const { record, states } = (await observer(context, chosen)()) as Observed;
    const lifecycleOf = (name: string): Lifecycle => states.get(name)?.lifecycle ?? "not-started";

    const affected = chosen.filter((name) => actsOn.includes(lifecycleOf(name)));
    const down = chosen.filter((name) => !affected.includes(name) && lifecycleOf(name) !== leadsTo);
    if (down.length > 0 && (!names.includes("all") || down.length === chosen.length)) {
      const fix = `${suggestCommand("restart", "--node", down.join(","))} starts ${down.length === 1 ? "it" : "them"}.`;
      const reason = `${listed(down)} ${down.length === 1 ? "is" : "are"} not running.`;
      throw new SpinNodeError("not-running", { reason, fix });
    }
    if (affected.length === 0) {
      const unchanged = chosen.filter((name) => !down.includes(name));
      reporter.info(`${listed(unchanged)} ${unchanged.length === 1 ? "is" : "are"} ${leadsTo} already.`);
      return [];
    }

    const before = runningNodes({ record, states });
    const others = before.filter((name) => !affected.includes(name));
    const after = leadsTo === undefined ? before : leadsTo === "running" ? [...others, ...affected] : others;
    reporter.info(`${verb} ${listed(affected)}. ${quorumEffect(record, after)}`);
    warnOfLostSubnets(context, record, before, after);
    await action.change({
      context,
      runner: runnerFor(context, record),
      services: servicesNamed(record, affected),
      updateRecord: (fields) => void updateServices(layout, affected, fields),
    });
    if (leadsTo) await checkEffect(context, nodesNamed(record, affected), leadsTo);
    return affected;
  });
}

function warnOfLostSubnets({ reporter }: Context, record: RunRecord, before: string[], after: string[]): void {
  const kept = coveredSubnets(nodesNamed(record, after));
  const lost = [...coveredSubnets(nodesNamed(record, before))].filter((subnet) => !kept.has(subnet));
  if (lost.length === 0) return;
  const aggregators = namesOf(
    nodesNamed(record, before).filter((node) => node.isAggregator && !after.includes(node.name)),
  );
  const role = aggregators.length === 1 ? "is the only running aggregator" : "are the only running aggregators";
  const subnets = `${lost.length === 1 ? "subnet" : "subnets"} ${listed(lost)}`;
  reporter.warn(`${listed(aggregators)} ${role} of ${subnets}, whose votes will be lost.`);
}

import { SpinNodeError } from "../../base/errors.ts";
import { listed } from "../../base/wording.ts";
import { selectNodes } from "../../config/nodes/select.ts";
import type { Lifecycle } from "../../monitor/target.ts";
import type { Context } from "../context.ts";
import { type Observed, observer, runningNodes } from "../lifecycle/observe.ts";
import { namesOf } from "../plan/service.ts";
import { runnerFor, type Signal } from "../runners/runner.ts";
import { withLock } from "../state/lock.ts";
import { coveredSubnets, quorumEffect } from "../state/quorum.ts";
import { nodesNamed, requireRecord, servicesNamed, updateServices } from "../state/record.ts";

const RULES: Readonly<Record<Signal, { verb: string; actsOn: readonly Lifecycle[]; leadsTo: Lifecycle }>> = {
  pause: { verb: "Pausing", actsOn: ["running"], leadsTo: "paused" },
  resume: { verb: "Resuming", actsOn: ["paused"], leadsTo: "running" },
  kill: { verb: "Killing", actsOn: ["running", "paused"], leadsTo: "killed" },
};

/** Pauses, resumes or kills nodes, having said what that does to the quorum. Gives the names of those that changed. */
export async function signalNodes(context: Context, names: readonly string[], signal: Signal): Promise<string[]> {
  const { layout, reporter } = context;
  const { verb, actsOn, leadsTo } = RULES[signal];
  requireRecord(layout);
  return withLock(context, async () => {
    const chosen = namesOf(selectNodes(requireRecord(layout).nodes, names));
    const { record, states } = (await observer(context, chosen)()) as Observed;
    const lifecycleOf = (name: string): Lifecycle => states.get(name)?.lifecycle ?? "not-started";

    const affected = chosen.filter((name) => actsOn.includes(lifecycleOf(name)));
    const down = chosen.filter((name) => !affected.includes(name) && lifecycleOf(name) !== leadsTo);
    if (down.length > 0 && (!names.includes("all") || down.length === chosen.length)) {
      const fix = `\`spin-node restart --node ${down.join(",")}\` starts ${down.length === 1 ? "it" : "them"}.`;
      throw new SpinNodeError("not-running", `${listed(down)} ${down.length === 1 ? "is" : "are"} not running. ${fix}`);
    }
    if (affected.length === 0) {
      const settled = chosen.filter((name) => !down.includes(name));
      reporter.info(`${listed(settled)} ${settled.length === 1 ? "is" : "are"} ${leadsTo} already.`);
      return [];
    }

    const before = runningNodes({ record, states });
    const after = signal === "resume" ? [...before, ...affected] : before.filter((name) => !affected.includes(name));
    reporter.info(`${verb} ${listed(affected)}. ${quorumEffect(record, after)}`);
    const kept = coveredSubnets(nodesNamed(record, after));
    const lost = [...coveredSubnets(nodesNamed(record, before))].filter((subnet) => !kept.has(subnet));
    if (lost.length > 0) {
      const aggregators = namesOf(record.nodes.filter((node) => node.isAggregator && affected.includes(node.name)));
      const role = aggregators.length === 1 ? "is the only running aggregator" : "are the only running aggregators";
      reporter.warn(
        `${listed(aggregators)} ${role} of ${lost.length === 1 ? "subnet" : "subnets"} ${listed(lost)}, whose votes will be lost.`,
      );
    }

    if (signal === "kill") updateServices(layout, affected, { intent: "killed" });
    await runnerFor(context, record).signal(servicesNamed(record, affected), signal);
    if (signal === "resume") updateServices(layout, affected, { resumedAt: Date.now() });
    return affected;
  });
}

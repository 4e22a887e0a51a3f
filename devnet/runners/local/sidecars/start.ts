import { messageOf } from "../../../../base/errors.ts";
import type { Context } from "../../../context.ts";
import type { StartOptions } from "../../../plan/start-options.ts";
import { localSite, outdatedSidecars, wantedSidecars } from "../../../sidecars/plan.ts";
import type { Sidecar } from "../../../sidecars/sidecar.ts";
import { requireRecord } from "../../../state/record.ts";
import type { RunRecord } from "../../../state/record-types.ts";
import type { Committed } from "../commit.ts";
import { finishInBackground } from "./late.ts";
import { launchSidecars } from "./launch.ts";

/** How long a command waits for a sidecar's pull, and for its first answer. */
const TIMEOUTS = { pullMs: 5000, answerMs: 20_000 };

/**
 * Starts the sidecars that are not up yet, after the nodes. They belong to no terminal, and end with the last node.
 * Never throws: a failure is a warning. Returns those that answer.
 */
export async function startSidecars(context: Context, options: StartOptions, committed: Committed): Promise<Sidecar[]> {
  const { reporter, signal } = context;
  try {
    const outcomes = await launchSidecars(context, planSidecars(context, options, committed), {
      pull: options.pull,
      ...TIMEOUTS,
    });
    const listed = outcomes.filter(({ sidecar }) => !sidecar.isUnlisted);
    const late = outcomes.flatMap(({ state, sidecar }) => (state === "late" ? [sidecar] : []));
    signal?.throwIfAborted();
    if (late.length > 0)
      await finishInBackground(context, {
        sidecars: late,
        pull: options.pull,
        genesisRoot: committed.record.chain.genesisRoot,
      });
    for (const { state, sidecar } of listed) {
      const { title, url, spec } = sidecar;
      if (state === "late")
        reporter.info(`${title} is waiting for an image, and will start in the background at ${url}`);
      if (state === "silent")
        reporter.warn(`${title} runs, but does not answer at ${url} yet. Its log is in ${spec.dataDir}.`);
    }
    return listed.flatMap(({ state, sidecar }) => (state === "answering" ? [sidecar] : []));
  } catch (error) {
    if (!signal?.aborted) reporter.warn(`The sidecars did not start: ${messageOf(error)}`);
    return [];
  }
}

function planSidecars(context: Context, { sidecars: choices }: StartOptions, { plan }: Committed): Sidecar[] {
  const record = requireRecord(context.layout);
  const site = localSite(context, record);
  const outdated = outdatedSidecars(record);
  const planned = new Map<string, Sidecar>();
  for (const { kind, build } of choices ? wantedSidecars(context.variables, plan, choices) : []) {
    try {
      const sidecar = outdated.find(({ spec }) => spec.name === kind.name) ?? build(site);
      refuseClash(sidecar, record, [...planned.values()]);
      if (!sidecar.needs || planned.has(sidecar.needs)) planned.set(kind.name, sidecar);
    } catch (error) {
      context.reporter.warn(`${kind.title} did not start: ${messageOf(error)}`);
    }
  }
  const unasked = outdated.filter(({ spec }) => !planned.has(spec.name));
  return [...planned.values(), ...unasked.map((sidecar) => ({ ...sidecar, isUnlisted: true }))];
}

/** A node's port may look free only because the node has not opened it yet. */
function refuseClash({ spec, portVariable }: Sidecar, { nodes }: RunRecord, others: readonly Sidecar[]): void {
  if (nodes.some(({ name }) => name === spec.name)) throw new Error(`a node has its name, ${spec.name}.`);
  const holders = new Map([
    ...others.flatMap(({ title, spec }) => spec.ports.map(({ port }) => [port, title] as const)),
    ...nodes.flatMap(({ name, apiUrl, metricsUrl }) =>
      [apiUrl, metricsUrl].map((url) => [Number(new URL(url).port), name] as const),
    ),
  ]);
  for (const { port } of spec.ports) {
    if (holders.has(port))
      throw new Error(`port ${port} belongs to ${holders.get(port)}. ${portVariable} chooses another.`);
  }
}

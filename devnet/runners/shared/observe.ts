import type { Context, Layout } from "../../context.ts";
import type { Observed, ServiceState } from "../../state/observed.ts";
import { isBeingStarted, isOrphan, readRecord } from "../../state/record.ts";
import type { RunRecord, ServiceRecord } from "../../state/record-types.ts";
import type { ControlFactory, ServiceControl } from "../runner.ts";

/**
 * Compares the record with what really runs. A service whose engine or host is slow or away counts as running, unless
 * it is in `mustKnow`: then this waits for the answer, or throws.
 */
async function observe(
  layout: Layout,
  controlOf: (record: RunRecord) => ServiceControl,
  mustKnow: readonly string[] = [],
): Promise<Observed | undefined> {
  const record = readRecord(layout);
  if (!record) return undefined;
  const control = controlOf(record);
  // A service that is still being started has no process or container to ask about yet.
  const started = record.services.filter((service) => !isBeingStarted(service));
  const seen = await control.states(started);
  const unknown = started.filter(({ name }) => mustKnow.includes(name) && !seen.has(name));
  if (unknown.length > 0)
    for (const [name, state] of await control.states(unknown, { insist: true })) seen.set(name, state);

  // A command may have ended a service in the meantime, so the record is read again.
  const now = readRecord(layout)?.services ?? [];
  const stateOf = (service: ServiceRecord): ServiceState => {
    const state = seen.get(service.name) ?? { lifecycle: "running" };
    if (state.lifecycle !== "exited") return state;
    const current = now.find(({ name, launchId }) => name === service.name && launchId === service.launchId);
    const intent = service.intent ?? current?.intent;
    if (intent === "killed") return { lifecycle: "killed" };
    if (!current || intent === "stopping" || isOrphan(service)) return { lifecycle: "not-started" };
    return state;
  };
  return { record, states: new Map(record.services.map((service) => [service.name, stateOf(service)])) };
}

/** Returns a function that observes the network, and that keeps its connections between calls. */
export function observerWith(
  context: Context,
  controlFor: ControlFactory,
  mustKnow?: readonly string[],
): () => Promise<Observed | undefined> {
  const controlOf = sharedControls(context, controlFor);
  return () => observe(context.layout, controlOf, mustKnow);
}

/** Returns a function that gives one control for each place where services run, so that its connection is kept. */
export function sharedControls(context: Context, controlFor: ControlFactory): (record: RunRecord) => ServiceControl {
  const controls = new Map<string, ServiceControl>();
  return ({ deployment, engine }) => {
    const key = JSON.stringify([deployment, engine]);
    const control = controls.get(key) ?? controlFor(context);
    controls.set(key, control);
    return control;
  };
}

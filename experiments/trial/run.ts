import { SpinNodeError } from "../../base/errors.ts";
import { DEFAULT_SECONDS_PER_SLOT } from "../../config/choices.ts";
import { type Context, uninterruptible } from "../../devnet/context.ts";
import { networkSource } from "../../devnet/lifecycle/observe.ts";
import { layoutOf } from "../../devnet/state/layout.ts";
import { contextOf } from "../../library/context.ts";
import { startDevnet } from "../../library/start.ts";
import type { Devnet, DevnetOptions, Programs } from "../../library/types.ts";
import { branchesOf } from "../../monitor/findings/fork.ts";
import { createMonitor, type Monitor, type Round } from "../../monitor/monitor.ts";
import type { MonitoredNetwork } from "../../monitor/target.ts";
import { collectEvidence, type Failure, type StartWarnings, startWarnings, TrialFailure } from "./failure.ts";
import { devnetOptionsOf, type TrialSettings, timeoutSecondsOf } from "./settings.ts";

export interface TrialRequest extends Programs {
  /** It names the bundle. */
  readonly name: string;
  /** One for each node. */
  readonly clients: readonly string[];
  /** A node's name. */
  readonly aggregator: string;
  /** The slots that its keys must last for, besides the wait for finality. */
  readonly slots?: number;
}

export interface Trial {
  readonly network: MonitoredNetwork;
  readonly monitor: Monitor;
  readonly timeoutSeconds: number;
  readonly signal?: AbortSignal;
  /** Asks every node. It throws a `TrialFailure` when one has died, or when they have finalized conflicting blocks. */
  poll(): Promise<Round>;
}

export type Outcome<T> = { readonly value: T; readonly failure?: undefined } | { readonly failure: Failure };

/** For the nodes to come up. */
const START_MINUTES = 3;

/** Twice what the trial can need, so that no finding speaks of the keys' end. All trials of a run share the keys. */
function keyLifeFor(settings: TrialSettings, slots = 0): string {
  const slotSeconds = settings.secondsPerSlot ?? DEFAULT_SECONDS_PER_SLOT;
  const seconds = slots * slotSeconds + timeoutSecondsOf(settings, slotSeconds);
  return `${START_MINUTES + Math.ceil((2 * seconds) / 60)}m`;
}

/** Starts a network in a temporary folder, lets `watch` judge it, and removes it. A fault of the nodes is an outcome. */
export async function runTrial<T>(
  settings: TrialSettings,
  request: TrialRequest,
  watch: (trial: Trial) => Promise<T>,
): Promise<Outcome<T>> {
  const warnings = startWarnings();
  const outcome = await startAndWatch(settings, request, watch, warnings);
  return outcome.failure ? { failure: warnings.addTo(outcome.failure) } : outcome;
}

async function startAndWatch<T>(
  settings: TrialSettings,
  request: TrialRequest,
  watch: (trial: Trial) => Promise<T>,
  warnings: StartWarnings,
): Promise<Outcome<T>> {
  const started = await start(settings, request, warnings);
  if (started.failure) return started;
  const devnet = started.value;
  const context = contextOf(layoutOf(devnet.networkDir), settings, settings.variables);
  const source = networkSource(context.layout);
  const monitor = createMonitor(source);
  try {
    const network = await source();
    if (!network) throw stoppedError();
    const timeoutSeconds = timeoutSecondsOf(settings, network.secondsPerSlot);
    const poll = (): Promise<Round> => pollNodes(devnet, monitor, context);
    return { value: await watch({ network, monitor, timeoutSeconds, signal: settings.signal, poll }) };
  } catch (error) {
    settings.signal?.throwIfAborted();
    if (!(error instanceof TrialFailure)) throw error;
    return { failure: await collectEvidence(uninterruptible(context), settings, request.name, error) };
  } finally {
    monitor.close();
    await devnet.stop();
  }
}

const stoppedError = (): SpinNodeError => new SpinNodeError("not-running", "Another command has stopped the nodes.");

async function start(
  settings: TrialSettings,
  request: TrialRequest,
  warnings: StartWarnings,
): Promise<Outcome<Devnet>> {
  const own = new AbortController();
  const options: DevnetOptions = {
    ...devnetOptionsOf(settings, request.clients, request),
    aggregators: [request.aggregator],
    keyLife: keyLifeFor(settings, request.slots),
    signal: AbortSignal.any([own.signal, ...(settings.signal ? [settings.signal] : [])]),
    onMessage: warnings.onMessage,
  };
  const limit = timeoutSecondsOf(settings, settings.secondsPerSlot ?? DEFAULT_SECONDS_PER_SLOT);
  let timer: NodeJS.Timeout | undefined;
  let failure: Failure | undefined;
  try {
    const devnet = await startDevnet(options, settings.variables, {
      onLaunched() {
        timer = setTimeout(() => own.abort(), limit * 1000);
      },
      async onFailedStart(context, error) {
        const hasDied = error instanceof SpinNodeError && error.code === "node-failed";
        if (settings.signal?.aborted || !(hasDied || own.signal.aborted)) return;
        const reason = hasDied ? error.message : `Not every node answered within ${limit} s.`;
        failure = await collectEvidence(context, settings, request.name, new TrialFailure(reason));
      },
    });
    return { value: devnet };
  } catch (error) {
    if (!failure) throw error;
    return { failure };
  } finally {
    clearTimeout(timer);
  }
}

async function pollNodes(devnet: Devnet, monitor: Monitor, { signal }: Context): Promise<Round> {
  const round = await monitor.round(signal);
  if (!round) throw stoppedError();
  const { snapshot, status } = round;
  if (snapshot.nodes.some(({ node }) => node.lifecycle === "exited" || node.lifecycle === "killed")) {
    // The library's wait fails at once, with how each node ended and its last lines.
    await devnet.waitForFinality({ nodes: "all", timeoutMs: 0 }).catch((error) => {
      throw new TrialFailure(error.message);
    });
  }
  // A restart policy may bring a container back before it is seen to be down.
  const restarted = status.nodes.find(({ restarts }) => restarts);
  if (restarted) throw new TrialFailure(`${restarted.name} ended, and was restarted.`, status);
  if (branchesOf(snapshot, "finalized").length > 1) throw new TrialFailure("The nodes disagree.", status);
  return round;
}

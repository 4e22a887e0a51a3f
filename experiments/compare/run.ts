import { availableParallelism, totalmem } from "node:os";
import { sum } from "../../base/collections.ts";
import { SpinNodeError } from "../../base/errors.ts";
import { settleAll } from "../../base/reporter.ts";
import type { Programs } from "../../library/types.ts";
import { gatherBuilds } from "../trial/builds.ts";
import type { Failure } from "../trial/failure.ts";
import { runTrial } from "../trial/run.ts";
import type { TrialSettings } from "../trial/settings.ts";
import { measure, WARM_UP_SLOTS } from "./measure.ts";
import { type RoundSamples, type Sample, SIDES, type Side } from "./metrics.ts";
import {
  type ComparisonVerdict,
  DEFAULT_LOOKS,
  isOpen,
  judgeMetrics,
  type MetricResult,
  MIN_ROUNDS,
  overallVerdict,
  type Rules,
} from "./verdict.ts";

export const DEFAULTS = { slots: 30, threshold: 0.1 };
/** One aggregates and one does not, and finality needs the votes of both. */
const NODES = 2;
const WARM_UP_RUN_SLOTS = 2;
/** Nodes work in bursts, so two networks delay each other long before they fill the machine. */
const SHARE_OF_MACHINE = 1 / 3;

export interface CompareRequest extends Rules, Readonly<Record<Side, string>> {
  readonly client: string;
  /** By default, as many as it takes, within `DEFAULT_LOOKS`. */
  readonly rounds?: number;
}

/** What `compare --json` prints. */
export interface Comparison extends CompareRequest {
  readonly verdict: ComparisonVerdict;
  readonly metrics: readonly MetricResult[];
  /** Those that were finished. */
  readonly rounds: number;
  /** Whether the two networks of a round ran at the same time. */
  readonly sideBySide: boolean;
  readonly interrupted: boolean;
  /** Why the candidate failed, if it crashed or did not finalize. */
  readonly cause: string | null;
  readonly bundle: string | null;
  readonly samples: readonly RoundSamples[];
}

interface Run {
  readonly side: Side;
  readonly failure?: Failure;
  readonly sample: Sample;
  /** The mean number of cores that its nodes kept busy. */
  readonly cores: number;
}

function programsOf(request: CompareRequest, side: Side): Programs {
  const build = { [request.client]: request[side] };
  return /^[./]/.test(request[side]) ? { binaries: build } : { images: build };
}

/** Runs each build as a network of its own, once to warm up and then in each round. An abort ends it early. */
export async function compareBuilds(settings: TrialSettings, request: CompareRequest): Promise<Comparison> {
  await requireBuilds(settings, request);
  const samples: RoundSamples[] = [];
  const looks = request.rounds === undefined ? DEFAULT_LOOKS : [{ rounds: request.rounds, share: 1 }];
  const most = Math.max(...looks.map(({ rounds }) => rounds));
  const judge = (): MetricResult[] => {
    const look = looks.find(({ rounds }) => rounds >= samples.length);
    return samples.length >= MIN_ROUNDS ? judgeMetrics(samples, request, look?.share) : [];
  };
  let sideBySide = false;
  let failure: Failure | undefined;
  try {
    settings.reporter.info("Warming up: each build must finalize alone…");
    const warmUp = await runRound(settings, request, { round: 0, slots: WARM_UP_RUN_SLOTS, sideBySide });
    failure = candidateFailureIn(warmUp);
    sideBySide = !failure && fitTogether(warmUp);
    for (let round = 0; round < most && !failure; round++) {
      if (looks.some(({ rounds }) => rounds === round) && !isOpen(judge())) break;
      const total = looks.length > 1 ? `at most ${most}` : most;
      settings.reporter.info(`Round ${round + 1} of ${total}, ${sideBySide ? "side by side" : "in turn"}…`);
      const runs = await runRound(settings, request, { round, slots: request.slots, sideBySide });
      failure = candidateFailureIn(runs);
      if (!failure) samples.push(Object.fromEntries(runs.map(({ side, sample }) => [side, sample])) as RoundSamples);
    }
  } catch (error) {
    if (!settings.signal?.aborted || samples.length < MIN_ROUNDS) throw error;
  }
  const metrics = judge();
  return {
    verdict: failure ? "regression" : overallVerdict(metrics),
    metrics,
    ...request,
    rounds: samples.length,
    sideBySide,
    interrupted: settings.signal?.aborted ?? false,
    cause: failure?.cause ?? null,
    bundle: failure?.bundle ?? null,
    samples,
  };
}

async function requireBuilds(settings: TrialSettings, request: CompareRequest): Promise<void> {
  const requests = SIDES.map((side) => ({ client: request.client, ...programsOf(request, side) }));
  for (const [place, { missing }] of (await gatherBuilds(settings, requests)).entries()) {
    if (!missing) continue;
    if (missing.code === "invalid-usage") throw missing;
    const fix = missing.fix ?? `Check --${SIDES[place]}: it is a path if it starts with "/" or ".", else an image.`;
    throw new SpinNodeError(missing.code, { reason: `The ${SIDES[place]} cannot start. ${missing.reason}`, fix });
  }
}

/** The build that starts first changes with each round, and the node that aggregates with every second. */
async function runRound(
  settings: TrialSettings,
  request: CompareRequest,
  { round, slots, sideBySide }: { round: number; slots: number; sideBySide: boolean },
): Promise<Run[]> {
  const { client } = request;
  const network = {
    clients: Array<string>(NODES).fill(client),
    aggregator: `${client}_${Math.floor(round / 2) % NODES}`,
    slots: WARM_UP_SLOTS + request.slots,
  };
  const run = async (side: Side): Promise<Run> => {
    const trialRequest = { ...network, ...programsOf(request, side), name: `${client}-${side}` };
    const outcome = await runTrial(settings, trialRequest, async (trial) => {
      const sample = await measure(trial, slots);
      return { sample, cores: (sample.cpu_seconds ?? Number.NaN) / (slots * trial.network.secondsPerSlot) };
    });
    if (outcome.failure && side === "baseline") throw new BaselineError(outcome.failure);
    return outcome.failure ? { side, failure: outcome.failure, sample: {}, cores: 0 } : { side, ...outcome.value };
  };
  const [first, second] = round % 2 === 0 ? SIDES : ([SIDES[1], SIDES[0]] as const);
  return sideBySide ? settleAll([run(first), run(second)]) : [await run(first), await run(second)];
}

const candidateFailureIn = (runs: readonly Run[]): Failure | undefined => runs.find(({ failure }) => failure)?.failure;

export class BaselineError extends SpinNodeError {
  readonly bundle?: string;

  constructor({ cause, bundle }: Failure) {
    super("node-failed", {
      reason: `The baseline failed, so there is nothing to compare with.\n${cause}`,
      fix: `Give a --baseline that finalizes on this machine.${bundle ? ` Its logs are in ${bundle}.` : ""}`,
    });
    this.bundle = bundle;
  }
}

/** Side by side, both builds meet the same noise. But two heavy provers would keep each other from finalizing. */
function fitTogether(runs: readonly Run[]): boolean {
  const memory = NODES * sum(runs.map(({ sample }) => sample.peak_memory_bytes ?? Number.NaN));
  const cores = sum(runs.map((run) => run.cores));
  return cores <= SHARE_OF_MACHINE * availableParallelism() && memory <= SHARE_OF_MACHINE * totalmem();
}

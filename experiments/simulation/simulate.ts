import { randomInt } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { SpinNodeError } from "../../base/errors.ts";
import type { Context } from "../../devnet/context.ts";
import { requireShadow } from "../../devnet/doctor/shadow.ts";
import { layoutOf } from "../../devnet/state/layout.ts";
import { SECRET_MODE } from "../../genesis/files/names.ts";
import { readLastStatus } from "../../monitor/history/last-status.ts";
import type { Status } from "../../monitor/status.ts";
import { readTimeline } from "../../monitor/timeline/store.ts";
import { writeReports } from "../scenario/report/write.ts";
import type { ScenarioResult } from "../scenario/result.ts";
import type { StepHooks } from "../scenario/step-runner.ts";
import { type Event, type Job, shadowFiles } from "./job.ts";
import { runShadow } from "./run-shadow.ts";
import { type Checked, checkSimulation, SCENARIO_SLOTS, type SimulationOptions } from "./setup/check.ts";
import { passedVariables } from "./setup/clients.ts";
import { checkOutFolder, realFolder, withOutFolder } from "./setup/out-folder.ts";
import { ensurePreload, preloadPath } from "./setup/preload.ts";
import { renderShadowConfig } from "./setup/shadow-config.ts";
import { pathsOfFolder, writeNetworkFolder } from "./setup/write.ts";
import { causeOfFailure, type Summary, summaryOf } from "./verdict.ts";

export const DEFAULT_SLOTS = 32;
export const MAX_SEED = 2 ** 32 - 1;

export interface Planned extends Pick<Checked, "plan" | "topology" | "steps"> {
  readonly out: string;
  readonly shadowSeed: number;
  /** Absent if the run ends with its scenario. */
  readonly slots?: number;
  readonly configFile: string;
}

export interface SimulationHooks extends StepHooks {
  /** Every check has passed, and the keys are about to be made. */
  onPlanned?(planned: Planned): void;
  /** Called several times a second while Shadow runs. `latest` is absent before genesis. */
  onProgress?(latest: { readonly slot: number; readonly finalized: number } | undefined): void;
}

export interface SimulationResult extends Pick<Planned, "out" | "shadowSeed"> {
  /** The chain finalized, the nodes agree, and a scenario's expectations were met. */
  readonly passed: boolean;
  /** Why not, in whole sentences. */
  readonly cause?: string;
  /** Ctrl-C, a crash of Shadow or a full disk ended it, so `passed` says nothing about the clients. */
  readonly isCutShort: boolean;
  /** The last that the monitor saw. */
  readonly status?: Status;
  readonly summary: Summary;
  readonly scenario?: ScenarioResult;
  /** The scenario's report and measurements. */
  readonly reports: readonly string[];
}

/**
 * Runs the network of `context.layout` under Shadow, and only reads that folder. It throws only before Shadow starts:
 * from then on a failure, or an abort of the context's signal, is in the result.
 */
export async function simulate(
  context: Context,
  options: SimulationOptions,
  hooks: SimulationHooks = {},
): Promise<SimulationResult> {
  const setUp = await checkAll(context, options);
  const shadow = await requireShadow(context);
  if (setUp.needPreload.length > 0) await ensurePreload(context, setUp.needPreload);
  return withFolder(context, options, setUp, hooks, async (own, { out, shadowSeed }, job) => {
    let latest: Extract<Event, { kind: "slot" }> | undefined;
    const problem = await runShadow(own, shadow, (events) => {
      for (const event of events) {
        if (event.kind === "slot") latest = event;
        else if (event.kind === "step-start") hooks.onStepStart?.(event.step);
        else if (event.kind === "note") hooks.onNote?.(event.note, event.isWarning);
        else if (event.kind === "step-end") hooks.onStepEnd?.(event.step);
      }
      hooks.onProgress?.(latest);
    });
    return { out, shadowSeed, ...(await judge(own, job, problem)) };
  });
}

/** Writes all that a run would, up to Shadow's config. It needs no Shadow. */
export async function writeSimulation(
  context: Context,
  options: SimulationOptions,
  hooks: SimulationHooks = {},
): Promise<Planned> {
  const setUp = await checkAll(context, options);
  if (setUp.needPreload.length > 0) {
    await ensurePreload(context, setUp.needPreload).catch((error) => {
      if (!(error instanceof SpinNodeError) || error.code === "aborted") throw error;
      context.reporter.warn(error.message);
    });
  }
  return withFolder(context, options, setUp, hooks, async (_, planned) => planned);
}

interface SetUp {
  readonly checked: Checked;
  readonly seed: number;
  readonly out?: string;
  /** Names of clients. */
  readonly needPreload: readonly string[];
}

async function checkAll(context: Context, options: SimulationOptions): Promise<SetUp> {
  const seed = options.shadowSeed ?? randomInt(1, 1_000_000);
  const out = options.out === undefined ? undefined : realFolder(options.out);
  if (out) checkOutFolder(context, out);
  const checked = await checkSimulation(context, options, seed);
  for (const warning of checked.warnings) context.reporter.warn(warning);
  const needPreload = new Set(checked.plan.flatMap(({ client }) => (client.shadow.quicPreload ? client.name : [])));
  return { checked, seed, out, needPreload: [...needPreload] };
}

/** Fills the simulation's folder, and calls `work` with a context for it. */
function withFolder<T>(
  context: Context,
  options: SimulationOptions,
  { checked, seed, needPreload, ...setUp }: SetUp,
  hooks: SimulationHooks,
  work: (own: Context, planned: Planned, job: Job) => Promise<T>,
): Promise<T> {
  const { scenario, stubsProofs, proofRates, slots = scenario ? undefined : DEFAULT_SLOTS } = options;
  const out = setUp.out ?? realFolder(mkdtempSync(join(tmpdir(), "spin-node-simulation-")));
  const own = { ...context, layout: layoutOf(out) };
  const files = shadowFiles(own.layout);
  const choices = { stubsProofs, proofRates, preload: needPreload.length > 0 ? preloadPath(context) : undefined };
  const lastSlot = slots ?? SCENARIO_SLOTS;
  const request = { checked, source: context.layout, seed, lastSlot, choices, jobs: options.start.jobs };
  const { plan, topology, steps } = checked;
  const planned = { plan, topology, steps, out, shadowSeed: seed, slots, configFile: files.config };
  return withOutFolder(context, out, pathsOfFolder(own.layout, request), async () => {
    hooks.onPlanned?.(planned);
    const record = await writeNetworkFolder(own, request);
    const job: Job = { record, choices, cwd: context.cwd, lastSlot, scenario, endsWithScenario: slots === undefined };
    const config = renderShadowConfig({
      job,
      topology,
      seed,
      networkDir: out,
      monitorVariables: {
        ...passedVariables(context.variables),
        ...passedVariables(context.variables, ["SPIN_NODE_LAUNCHER"]),
      },
    });
    mkdirSync(files.dir);
    // Both may hold the values of the nodes' variables.
    writeFileSync(files.job, JSON.stringify(job), { mode: SECRET_MODE });
    writeFileSync(files.config, config, { mode: SECRET_MODE });
    return work(own, planned, job);
  });
}

/** `problem` is what cut the run short, if anything did. */
async function judge(
  { layout }: Context,
  job: Job,
  problem?: string,
): Promise<Omit<SimulationResult, "out" | "shadowSeed">> {
  const files = shadowFiles(layout);
  const status = readLastStatus(layout.stateDir, job.record.chain.genesisRoot);
  const summary = summaryOf(readTimeline(layout.stateDir));
  if (problem || !status) return { passed: false, cause: problem, isCutShort: true, status, summary, reports: [] };
  const scenario: ScenarioResult | undefined = existsSync(files.scenario)
    ? JSON.parse(readFileSync(files.scenario, "utf8"))
    : undefined;
  const unplayed =
    job.scenario && !scenario ? `The scenario could not begin. See ${join(files.data, "hosts/monitor")}.` : undefined;
  const cause = causeOfFailure(status, scenario) ?? unplayed;
  const reports = scenario
    ? await writeReports(scenario, { out: files.reports, report: join(files.reports, "scenario.html") })
    : [];
  return { passed: !cause, cause, isCutShort: false, status, summary, scenario, reports };
}

// The program of the monitor's simulated host. It watches the chain, runs the scenario, and ends the simulation.
import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { pause } from "../../../base/pause.ts";
import { abortable, type Context } from "../../../devnet/context.ts";
import { networkSource } from "../../../devnet/lifecycle/observe.ts";
import { waitUntilReady } from "../../../devnet/lifecycle/readiness.ts";
import { namesOf } from "../../../devnet/plan/service.ts";
import { layoutWithRunner } from "../../../devnet/runners/table.ts";
import { requireRecord, writeRecord } from "../../../devnet/state/record.ts";
import { keepStopped } from "../../../devnet/state/stopped.ts";
import { writeLastStatus } from "../../../monitor/history/last-status.ts";
import { createMonitor, type Round } from "../../../monitor/monitor.ts";
import { DEADLINES } from "../../../monitor/poll/poller.ts";
import { TimelineSaver } from "../../../monitor/timeline/saver.ts";
import type { Scenario } from "../../scenario/format.ts";
import type { ScenarioResult } from "../../scenario/result.ts";
import { runScenario } from "../../scenario/run.ts";
import { type Event, type Job, shadowFiles } from "../job.ts";
import { Keepers } from "./keepers.ts";
import { shadowRunner } from "./runner.ts";

type Send = (event: Event) => void;

const STEPS_PER_SLOT = 10;
/** The step of a slot's main round. By then its block has arrived, and no client has begun to prove the next. */
const MAIN_STEP = 7;

export async function watchSimulation(outside: Context): Promise<void> {
  const files = shadowFiles(outside.layout);
  const job: Job = JSON.parse(readFileSync(files.job, "utf8"));
  const send: Send = (event) => appendFileSync(files.events, `${JSON.stringify(event)}\n`);
  const keepers = new Keepers();
  await keepers.listen();
  // The record of the running nodes is kept apart, so that no command outside takes them for processes of this machine.
  const layout = layoutWithRunner({ ...outside.layout, stateDir: files.state }, (each) =>
    shadowRunner(each, keepers, job.choices),
  );
  const context = { ...outside, layout, cwd: job.cwd };
  mkdirSync(layout.stateDir, { mode: 0o700 });
  writeRecord(layout, job.record);
  await keepers.waitFor(namesOf(job.record.services));

  const playing = abortable(context);
  let result: ScenarioResult | undefined;
  const play = async (scenario: Scenario): Promise<void> => {
    await waitUntilReady(context, {
      record: job.record,
      names: namesOf(job.record.services),
      isNewChain: false,
      strict: true,
    });
    result = await runScenario(playing.context, scenario, {
      leaveFaults: true,
      onStepStart: (step) => send({ kind: "step-start", step }),
      onNote: (note, isWarning) => send({ kind: "note", note, isWarning }),
      onStepEnd: (step) => send({ kind: "step-end", step }),
    });
    writeFileSync(files.scenario, JSON.stringify(result));
  };
  // A scenario cannot begin if every node has crashed, and the status says that better.
  const played = job.scenario && play(job.scenario).catch((error) => outside.reporter.warn(String(error)));
  const isOver = (): boolean => result !== undefined && (job.endsWithScenario || !result.passed);
  await followChain(context, outside.layout.stateDir, job, send, isOver);
  playing.abort();
  await played;
  keepStopped(outside.layout, requireRecord(layout).services);
  await keepers.close();
  send({ kind: "end" });
}

/** One round a slot is enough while every client times its own blocks, and more would slow the simulation down. */
function needsMoreRounds({ snapshot }: Round): boolean {
  return snapshot.nodes.some(({ chain, reading }) => chain && reading?.gauges?.figures.arrivals === undefined);
}

/** Returns after the last slot's main round, or after the first that finds a crash or the scenario over. */
async function followChain(
  context: Context,
  stateDir: string,
  job: Job,
  send: Send,
  isOver: () => boolean,
): Promise<void> {
  const { genesisTime, genesisRoot, secondsPerSlot } = job.record.chain;
  const stepMs = (1000 * secondsPerSlot) / STEPS_PER_SLOT;
  // Each slot needs a scrape of its own, or a block's time cannot be told from the next one's.
  const gaugesMaxAgeMs = (stepMs * STEPS_PER_SLOT) / 2;
  const monitor = createMonitor(networkSource(context.layout), { ...DEADLINES, gaugesMaxAgeMs });
  const timeline = new TimelineSaver(stateDir, context.reporter.warn);
  let round: Round | undefined;
  let isSparse = true;
  for (let step = MAIN_STEP; ; step++) {
    const isMain = step % STEPS_PER_SLOT === MAIN_STEP;
    if (isSparse && !isMain) continue;
    const waitMs = 1000 * genesisTime + step * stepMs - Date.now();
    // A round that waited for a silent node has used up the time of the next ones.
    if (waitMs < -stepMs && step < job.lastSlot * STEPS_PER_SLOT) continue;
    await pause(waitMs);
    round = (await monitor.round()) ?? round;
    if (!round) throw new Error("The simulation has no nodes.");
    const { snapshot, status } = round;
    timeline.observe(snapshot);
    if (isSparse) forgetPolledTimes(timeline, status.slot);
    isSparse = !needsMoreRounds(round);
    if (!isMain) continue;
    writeLastStatus(stateDir, genesisRoot, status);
    send({ kind: "slot", slot: status.slot, finalized: status.finalized.slot });
    const hasCrash = snapshot.nodes.some(({ node }) => node.lifecycle === "exited");
    if (status.slot >= job.lastSlot || hasCrash || isOver()) break;
  }
  // The timeline stores a slot once the next has begun.
  timeline.observe({ ...round.snapshot, slot: round.snapshot.slot + 1 });
  timeline.close();
  monitor.close();
}

/** The only round of a slot cannot tell when a node got that slot's block. This concerns the proposer above all. */
function forgetPolledTimes(timeline: TimelineSaver, slot: number): void {
  const { seen = {}, arrivalMs = {} } = timeline.records().find((record) => record.slot === slot) ?? {};
  for (const name of Object.keys(seen)) if (!Object.hasOwn(arrivalMs, name)) seen[name] = null;
}

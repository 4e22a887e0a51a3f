import { upperMedian } from "../../base/collections.ts";
import { listed, plural } from "../../base/wording.ts";
import { type Finding, type FindingCode, isOnline, type NodeStatus, type Status } from "../../monitor/status.ts";
import type { Timeline } from "../../monitor/timeline/record.ts";
import { delaysOf, spread } from "../../monitor/timeline/summary.ts";
import type { ScenarioResult } from "../scenario/result.ts";

const MAX_NAMED = 4;
const LOST_QUORUM: readonly FindingCode[] = ["no-supermajority", "no-aggregator"];

const isKilled = ({ lastExit }: NodeStatus): boolean => lastExit === "killed";

function named(nodes: readonly NodeStatus[]): string {
  const names = nodes.map(({ name }) => name);
  return names.length > MAX_NAMED ? `${names[0]} and ${plural(names.length - 1, "other node")}` : listed(names);
}

/** The errors, without those that a scenario caused on purpose by leaving nodes killed. */
function unexpectedErrors({ findings, nodes }: Status): Finding[] {
  const killed = nodes.filter(isKilled).map(({ name }) => name);
  const isQuorumKilled = killed.length > 0 && findings.some(({ code }) => LOST_QUORUM.includes(code));
  const isIntended = ({ code, nodes: names }: Finding): boolean =>
    code === "node-down"
      ? names.every((name) => killed.includes(name))
      : isQuorumKilled && [...LOST_QUORUM, "finality-stalled"].includes(code);
  return findings.filter((finding) => finding.severity === "error" && !isIntended(finding));
}

function failureOfScenario({ steps }: ScenarioResult, slot: number): string | undefined {
  const step = steps.find(({ status }) => status === "failed");
  if (!step) return undefined;
  const which = `Step ${step.number} of the scenario (${step.title})`;
  return step.failure === "interrupted"
    ? `${which} was not over by slot ${slot}. Give more --slots, or leave that flag out.`
    : `${which} failed.`;
}

/** Why a run fails, by its last status. Undefined if the chain has finalized and the nodes agree. */
export function causeOfFailure(status: Status, scenario?: ScenarioResult): string | undefined {
  const { slot, findings } = status;
  const started = status.nodes.filter((node) => node.state !== "not-started");
  const running = started.filter((node) => !isKilled(node));
  const crashed = running.filter(({ lastExit }) => lastExit !== null);
  if (crashed.length > 0)
    return `${named(crashed)} crashed (${crashed[0]?.lastExit}), so the run ended at slot ${slot}.`;
  const ofScenario = scenario && failureOfScenario(scenario, slot);
  if (ofScenario) return ofScenario;
  const fork = findings.find(({ code }) => code === "fork");
  if (status.finalized.slot === 0) {
    const hint = findings.every(({ severity }) => severity === "info") ? " Give more --slots." : "";
    return `Nothing was finalized in ${plural(slot, "slot")}.${hint}`;
  }
  if (fork) return `The nodes do not agree. ${fork.cause}`;
  const [error] = unexpectedErrors(status);
  if (error) return error.cause;
  const silent = running.filter((node) => !isOnline(node) || node.finalized === null);
  if (silent.length > 0) return `No usable answer came from ${named(silent)} in slot ${slot}.`;
  const behind = running.filter(({ state, finalized }) => state === "behind" || finalized === 0);
  return behind.length > 0 ? `${named(behind)} did not keep up with the other nodes' chain.` : undefined;
}

/** `null` is unknown. */
export interface Summary {
  /** The slot in which the network first finalized a block. */
  readonly firstFinalitySlot: number | null;
  /** From then on, the slots from a finalized block's own slot to the present. */
  readonly finalityLag: { readonly median: number; readonly worst: number } | null;
  /** From a slot's start until a node had its block. Polled figures are used only where no client has its own. */
  readonly arrival: {
    readonly medianMs: number;
    readonly p95Ms: number;
    readonly worstMs: number;
    readonly isPolled: boolean;
  } | null;
}

export function summaryOf(timeline: Pick<Timeline, "slots"> | undefined): Summary {
  const slots = timeline?.slots ?? [];
  const finalizing = slots.filter(({ finalized }) => finalized);
  const lags = finalizing.map(({ slot, finalized }) => slot - (finalized ?? 0)).sort((a, b) => a - b);
  const delays = slots.flatMap(delaysOf);
  const { medianDelayMs: medianMs, worstDelayMs: worstMs, isPolled } = spread(delays);
  const times = delays.flatMap((delay) => (delay.isPolled === isPolled ? delay.ms : [])).sort((a, b) => a - b);
  const p95Ms = times[Math.ceil(0.95 * times.length) - 1] ?? 0;
  const median = upperMedian(lags, (lag) => lag);
  return {
    firstFinalitySlot: finalizing[0]?.slot ?? null,
    finalityLag: median === undefined ? null : { median, worst: lags.at(-1) ?? median },
    arrival: medianMs === null || worstMs === null ? null : { medianMs, p95Ms, worstMs, isPolled },
  };
}

import { listed } from "../../base/wording.ts";
import { isPolled } from "../poll/poller.ts";
import { type Snapshot, validatorsOf } from "../snapshot.ts";
import type { Finding, Severity } from "../status.ts";
import { isOnline } from "../status.ts";
import type { Observed } from "../validate-readings.ts";
import { type Diagnosis, finding, namesOf } from "./finding.ts";
import { command, explainAbsence, subject } from "./phrases.ts";
import { isLagging } from "./severity.ts";

/** Too short to explain a lag of finality. */
const SHORT_SILENCE_SLOTS = 3;

/** The node cannot be asked, but it may still be voting. */
function mayBeVoting({ node, state }: Observed): boolean {
  if (state === "not-started") return !isPolled(node);
  return ["starting", "busy", "unresponsive", "bad-answer", "clock-skew"].includes(state);
}

/** On a loaded machine a request times out now and then. A node that answered just before has not lost its vote. */
function hasJustAnswered({ at, network }: Snapshot, { state, reading, past }: Observed): boolean {
  const silentMs = at - (past.figures.at(-1)?.at ?? Number.NEGATIVE_INFINITY);
  const isTimeout = state === "unresponsive" && reading?.failure?.kind === "timeout";
  return isTimeout && silentMs < SHORT_SILENCE_SLOTS * network.secondsPerSlot * 1000;
}

/** Missing votes are an error when they are certain, or once finality lags. */
function severityOf(snapshot: Snapshot, isCertain: boolean): Severity {
  return !snapshot.isBeforeGenesis && (isCertain || isLagging(snapshot)) ? "error" : "warning";
}

export function supermajorityFindings(snapshot: Snapshot): Finding[] {
  const { online, needed, total } = snapshot.quorum;
  const absent = snapshot.nodes.filter((observed) => !isOnline(observed) && observed.node.validators.length > 0);
  const starting = validatorsOf(absent.filter(({ state }) => state === "starting"));
  if (online >= needed || (online + starting >= needed && !(isLagging(snapshot) && online > 0))) return [];
  if (online + validatorsOf(absent.filter((observed) => hasJustAnswered(snapshot, observed))) >= needed) return [];
  // An upstreams file may list only some of the nodes.
  const unlisted = total - validatorsOf(snapshot.nodes);
  if (online + unlisted >= needed) return [];
  const isCertain = online + unlisted + validatorsOf(absent.filter(mayBeVoting)) < needed;
  const { cause, fix } = explainAbsence(absent);
  const count = `${online} of ${total} validators ${online === 1 ? "is" : "are"} online and ${needed} ${needed === 1 ? "is" : "are"} needed.`;
  const severity = severityOf(snapshot, isCertain);
  return [finding("no-supermajority", severity, namesOf(absent), { cause: `${count} ${cause}`, fix })];
}

export function aggregatorFindings(snapshot: Snapshot): Finding[] {
  const { nodes, network, quorum } = snapshot;
  if (validatorsOf(nodes) < quorum.total) return [];
  const subnetsOf = ({ node }: Observed): number[] => node.validators.map((index) => index % network.committeeCount);
  const planned = ({ node }: Observed): readonly number[] => node.aggregatedSubnets;
  // The role can be switched through the admin route, so what a node reports counts more than the plan.
  const actual = (observed: Observed): readonly number[] => {
    const keepsRole = ["starting", "busy"].includes(observed.state) || hasJustAnswered(snapshot, observed);
    if (!observed.chain) return keepsRole ? planned(observed) : [];
    if (!(observed.reading?.gauges?.isAggregator ?? observed.node.isAggregator)) return [];
    return [...planned(observed), ...subnetsOf(observed)];
  };
  const votes = nodes.filter(isOnline).flatMap(subnetsOf);
  const covered = new Set(nodes.flatMap(actual));
  const uncovered = [...new Set(votes)].filter((subnet) => !covered.has(subnet)).sort((a, b) => a - b);
  if (uncovered.length === 0) return [];

  const owners = nodes.filter((observed) => planned(observed).some((subnet) => uncovered.includes(subnet)));
  const lost = votes.filter((subnet) => !covered.has(subnet)).length;
  const isHarmless =
    quorum.total - lost >= quorum.needed && (quorum.online - lost >= quorum.needed || !isLagging(snapshot));
  const isCertain = !owners.some((observed) => observed.chain || mayBeVoting(observed));
  const members = nodes.filter(
    (observed) => observed.chain && subnetsOf(observed).some((id) => uncovered.includes(id)),
  );
  const which = uncovered.length === 1 ? `Subnet ${uncovered[0]} has` : `Subnets ${listed(uncovered)} have`;
  const { cause, fix } = whyNoAggregator(owners, members);
  return [
    finding("no-aggregator", isHarmless ? "warning" : severityOf(snapshot, isCertain), namesOf(owners), {
      cause: `${which} no running aggregator, so the votes of ${lost} of ${quorum.total} validators are lost. ${cause}`,
      fix,
    }),
  ];
}

function whyNoAggregator(owners: readonly Observed[], members: readonly Observed[]): Diagnosis {
  const switchedOff = owners.filter(({ chain }) => chain);
  if (switchedOff.length > 0) {
    const cause = `${subject(switchedOff, "reports", "report")} the role as off.`;
    return { cause, fix: `Run ${command("restart --node", switchedOff)}.` };
  }
  if (owners.length > 0) return explainAbsence(owners);
  const fix = `Start a node again with ${command("--aggregator", members.slice(0, 1))}.`;
  return { cause: "No node was given the role.", fix };
}

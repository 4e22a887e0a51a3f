import { listed } from "../../base/wording.ts";
import { isPolled } from "../poll/poller.ts";
import { type Snapshot, validatorsOf } from "../snapshot.ts";
import type { Finding, Severity } from "../status.ts";
import type { Observed } from "../validate-readings.ts";
import { absences, command, namesOf, subject } from "./phrases.ts";

/** Its API is out of sight, yet it may be voting. */
function mayBeVoting({ node, state }: Observed): boolean {
  if (state === "not-started") return !isPolled(node);
  return ["starting", "unresponsive", "bad-answer", "clock-skew"].includes(state);
}

/** A lack of votes is an error when it is certain, or once finality shows it. */
function severityOf(snapshot: Snapshot, isCertain: boolean, isLagging: boolean): Severity {
  return !snapshot.isBeforeGenesis && (isCertain || isLagging) ? "error" : "warning";
}

export function supermajorityFindings(snapshot: Snapshot, isLagging: boolean): Finding[] {
  const { online, needed, total } = snapshot.quorum;
  const absent = snapshot.nodes.filter(({ chain, node }) => !chain && node.validators.length > 0);
  const starting = validatorsOf(absent.filter(({ state }) => state === "starting"));
  if (online >= needed || (online + starting >= needed && !(isLagging && online > 0))) return [];
  // An upstreams file may list only some of the nodes.
  const unlisted = total - validatorsOf(snapshot.nodes);
  if (online + unlisted >= needed) return [];
  const isCertain = online + unlisted + validatorsOf(absent.filter(mayBeVoting)) < needed;
  return [
    {
      code: "no-supermajority",
      severity: severityOf(snapshot, isCertain, isLagging),
      nodes: namesOf(absent),
      message: `${online} of ${total} validators ${online === 1 ? "is" : "are"} online and ${needed} ${needed === 1 ? "is" : "are"} needed. ${absences(absent)}`,
    },
  ];
}

export function aggregatorFindings(snapshot: Snapshot, isLagging: boolean): Finding[] {
  const { nodes, network, quorum } = snapshot;
  if (validatorsOf(nodes) < quorum.total) return [];
  const subnetsOf = ({ node }: Observed): number[] => node.validators.map((index) => index % network.committeeCount);
  const planned = ({ node }: Observed): readonly number[] => node.aggregatedSubnets;
  // The role can be switched through the admin route, so a node's own word comes first.
  const actual = (observed: Observed): readonly number[] => {
    if (!observed.chain) return observed.state === "starting" ? planned(observed) : [];
    if (!(observed.reading?.gauges?.isAggregator ?? observed.node.isAggregator)) return [];
    return [...planned(observed), ...subnetsOf(observed)];
  };
  const votes = nodes.filter(({ chain }) => chain).flatMap(subnetsOf);
  const covered = new Set(nodes.flatMap(actual));
  const bare = [...new Set(votes)].filter((subnet) => !covered.has(subnet)).sort((a, b) => a - b);
  if (bare.length === 0) return [];

  const owners = nodes.filter((observed) => planned(observed).some((subnet) => bare.includes(subnet)));
  const lost = votes.filter((subnet) => !covered.has(subnet)).length;
  const isHarmless = quorum.total - lost >= quorum.needed && (quorum.online - lost >= quorum.needed || !isLagging);
  const isCertain = !owners.some((observed) => observed.chain || mayBeVoting(observed));
  const members = nodes.filter((observed) => observed.chain && subnetsOf(observed).some((id) => bare.includes(id)));
  const which = bare.length === 1 ? `Subnet ${bare[0]} has` : `Subnets ${listed(bare)} have`;
  return [
    {
      code: "no-aggregator",
      severity: isHarmless ? "warning" : severityOf(snapshot, isCertain, isLagging),
      nodes: namesOf(owners),
      message: `${which} no running aggregator, so the votes of ${lost} of ${quorum.total} validators are lost. ${aggregatorFix(owners, members)}`,
    },
  ];
}

function aggregatorFix(owners: readonly Observed[], members: readonly Observed[]): string {
  const switchedOff = owners.filter(({ chain }) => chain);
  if (switchedOff.length > 0) {
    return `${subject(switchedOff, "reports", "report")} the role as off: ${command("restart --node", switchedOff)}`;
  }
  return absences(owners) || `Start a node again with ${command("--aggregator", members.slice(0, 1))}`;
}

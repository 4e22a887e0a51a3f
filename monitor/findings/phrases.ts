import { groupBy } from "../../base/collections.ts";
import { suggestCommand } from "../../base/suggest-command.ts";
import { listed } from "../../base/wording.ts";
import type { Snapshot } from "../snapshot.ts";
import { startFlagWords } from "../start-flags.ts";
import { type NodeState, stateWord } from "../status.ts";
import type { Observed } from "../validate-readings.ts";
import { type Diagnosis, namesOf } from "./finding.ts";

const MAX_NAMED = 6;
const MAX_SIDES_NAMED = 4;
/** Unlike a restart, these do not remember a node's build. */
const STARTS = ["--node", "--cleanData --node"];
export const rejectionAdvice = (): string => `Look for rejected blocks in ${suggestCommand("logs", "--node", "all")}.`;
export const healAdvice = (): string => `Run ${suggestCommand("heal")} to end the partition.`;

/** "a and b", or "a, b, c, d, e and 20 others". */
export function named(nodes: readonly Observed[]): string {
  const names = namesOf(nodes);
  if (names.length <= MAX_NAMED) return listed(names);
  return listed([...names.slice(0, MAX_NAMED - 1), `${names.length - MAX_NAMED + 1} others`]);
}

/** "a; b; c; d; 3 more". */
export function listGroups(sides: readonly string[]): string {
  const rest = sides.length > MAX_SIDES_NAMED ? [`${sides.length - MAX_SIDES_NAMED} more`] : [];
  return [...sides.slice(0, MAX_SIDES_NAMED), ...rest].join("; ");
}

/** "a is", "a and b are". */
export function subject(nodes: readonly Observed[], singular = "is", pluralVerb = "are"): string {
  return `${named(nodes)} ${nodes.length === 1 ? singular : pluralVerb}`;
}

export function command(verb: string, nodes: readonly Observed[]): string {
  const flags = STARTS.includes(verb) ? startFlagWords(nodes.flatMap(({ node }) => node.startFlags ?? [])) : [];
  return suggestCommand(...verb.split(" "), namesOf(nodes).join(), ...flags);
}

export const logsCommand = (nodes: readonly Observed[]): string => command("logs --node", nodes.slice(0, MAX_NAMED));

const ABSENCE: Partial<Record<NodeState | "stopped", readonly [what: string, fix: string]>> = {
  paused: ["paused", "resume --node"],
  down: ["down", "restart --node"],
  "not-started": ["not started", "--node"],
  stopped: ["stopped", "--node"],
  busy: ["busy computing", "logs --node"],
  starting: ["still starting", "logs --node"],
  unresponsive: ["not answering", "logs --node"],
  "bad-answer": ["giving unusable answers", "logs --node"],
  "wrong-genesis": ["on another genesis", "--cleanData --node"],
  "clock-skew": ["ahead of the clock", "logs --node"],
};

/** Why each of these nodes has no vote, and the commands that help. Both are empty for no nodes. */
export function explainAbsence(nodes: readonly Observed[]): Diagnosis {
  const wordOf = ({ state, node }: Observed): ReturnType<typeof stateWord> =>
    stateWord({ state, isStopped: state === "not-started" && node.isStopped === true });
  const groups = [...groupBy(nodes, (observed) => ABSENCE[wordOf(observed)])];
  const causes = groups.flatMap(([words, group]) => (words ? `${subject(group)} ${words[0]}.` : []));
  const commands = groups.flatMap(([words, group]) => (words ? command(words[1], group) : []));
  return { cause: causes.join(" "), fix: commands.length > 0 ? `Run ${listed(commands)}.` : "" };
}

/** A sentence, after a space, if these nodes run a build that no other node does. */
export function otherBuildHint({ nodes: all }: Snapshot, nodes: readonly Observed[]): string {
  const others = all.filter((observed) => observed.chain && !nodes.includes(observed));
  const odd = nodes.find(({ report: { runs } }) => runs && others.every(({ report }) => report.runs !== runs));
  if (!odd || others.length === 0) return "";
  return ` ${odd.node.name} runs ${odd.report.runs}, which the others do not: it may be built for another devnet.`;
}

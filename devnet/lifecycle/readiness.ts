import { pollUntil } from "../../base/poll.ts";
import { suggestCommand } from "../../base/suggest-command.ts";
import { listed } from "../../base/wording.ts";
import { isAnswering } from "../../monitor/ready.ts";
import type { Context } from "../context.ts";
import { nodesNamed, readRecord, servicesNamed } from "../state/record.ts";
import type { RunRecord } from "../state/record-types.ts";
import { observer } from "./observe.ts";

const SILENCE_SECONDS = 60;
const OFFSET_MARGIN_SECONDS = 5;

export interface AwaitedNodes {
  readonly record: RunRecord;
  readonly names: readonly string[];
  /** Whether the nodes were meant to be up before genesis. */
  readonly isNewChain: boolean;
  /** Whether to give up at the first node that dies. */
  readonly strict: boolean;
}

/** Waits until each node answers or is gone. Returns the exit reasons of those that died, by name. */
export async function waitUntilReady(
  context: Context,
  { record, names, isNewChain, strict }: AwaitedNodes,
): Promise<Map<string, string>> {
  const { reporter, signal } = context;
  const look = observer(context);
  const silent = new Map(nodesNamed(record, names).map((node) => [node.name, node]));
  const dead = new Map<string, string>();
  const late = new Map<string, number>();
  const round = async (): Promise<boolean> => {
    const asked = [...silent.values()];
    const answers = await Promise.all(asked.map((node) => isAnswering(node, signal)));
    for (const { name } of asked.filter((_, place) => answers[place])) {
      silent.delete(name);
      if (isNewChain && Date.now() > (record.chain.genesisTime + record.chain.secondsPerSlot) * 1000)
        late.set(name, Date.now());
    }
    const states = (await look())?.states;
    for (const name of names) {
      const { lifecycle, exitReason = "" } = states?.get(name) ?? {};
      if (lifecycle === "exited") dead.set(name, exitReason);
      if (lifecycle !== "running") silent.delete(name);
    }
    return silent.size === 0 || (strict && dead.size > 0);
  };
  if (!(await pollUntil(round, { everyMs: 50, timeoutMs: SILENCE_SECONDS * 1000, signal }))) {
    const quiet = [...silent.keys()];
    reporter.warn(
      `${listed(quiet)} ${quiet.length === 1 ? "runs" : "run"}, but neither the API nor the metrics port has answered in ${SILENCE_SECONDS} s. See ${suggestCommand("logs", "--node", quiet.join(","))}; on Docker Desktop, ${suggestCommand("doctor")} checks host networking.`,
    );
  }
  if (late.size > 0) reporter.warn(describeLateNodes(readRecord(context.layout) ?? record, late));
  return dead;
}

/** `late` gives the time at which each node first answered. */
function describeLateNodes(record: RunRecord, late: ReadonlyMap<string, number>): string {
  const last = Math.max(...late.values());
  const launched = Math.min(
    record.chain.genesisTime * 1000,
    ...servicesNamed(record, [...late.keys()]).map(({ startedAt }) => startedAt),
  );
  const after = Math.ceil(last / 1000 - record.chain.genesisTime);
  return (
    `${listed([...late.keys()])} came up after the first slot, up to ${after} s after genesis, and may have missed blocks. ` +
    `If finality does not come, start again with --generateGenesis --offset ${Math.ceil((last - launched) / 1000) + OFFSET_MARGIN_SECONDS}.`
  );
}

import { pollUntil } from "../../base/poll.ts";
import { createMonitor, type Round } from "../../monitor/monitor.ts";
import type { Context } from "../context.ts";
import type { RunRecord } from "../state/record-types.ts";
import { networkSource } from "./observe.ts";

/** Peers ignore a node that left for a minute (gossipsub's backoff); then it has blocks to fetch. */
export function catchUpSeconds({ secondsPerSlot }: RunRecord["chain"]): number {
  return 90 + 30 * secondsPerSlot;
}

/** Waits until a node that just started follows the chain again. Returns the problem if it does not in time. */
export async function waitUntilCaughtUp(context: Context, name: string, seconds: number): Promise<string | undefined> {
  const { layout, signal } = context;
  const monitor = createMonitor(networkSource(layout));
  let startSlot: number | undefined;
  let problem: Problem | undefined;
  const isOver = async (): Promise<boolean> => {
    const round = await monitor.round(signal);
    startSlot ??= round?.status.slot;
    problem = round ? problemOf(round, name, startSlot ?? 0) : { text: "the network was stopped", isFinal: true };
    return problem?.isFinal ?? problem === undefined;
  };
  await pollUntil(isOver, { everyMs: 250, timeoutMs: seconds * 1000, signal }).finally(() => monitor.close());
  return problem && (problem.isFinal ? problem.text : `after ${seconds} s, ${problem.text}`);
}

interface Problem {
  readonly text: string;
  readonly isFinal?: true;
}

function problemOf({ snapshot }: Round, name: string, startSlot: number): Problem | undefined {
  const own = snapshot.nodes.find(({ node }) => node.name === name);
  if (own?.node.lifecycle !== "running") {
    return { text: `it is no longer running (${own?.node.exitReason ?? own?.node.lifecycle})`, isFinal: true };
  }
  const head = own.chain?.head;
  if (!head) return { text: `it reports no head (${own.state})` };
  if (snapshot.isBeforeGenesis) return undefined;
  const side = snapshot.network.partition?.find((group) => group.includes(name));
  const heads = snapshot.nodes
    .filter(({ node }) => node.name !== name && (side?.includes(node.name) ?? true))
    .flatMap(({ chain }) => chain?.head ?? []);
  const best = Math.max(0, ...heads.map(({ slot }) => slot));
  if (head.slot < best) return { text: `its head is at slot ${head.slot}, and the others' at ${best}` };
  // A head from its own database proves nothing. Only a new block that a peer has too shows that gossip works.
  if (head.slot <= startSlot) return { text: `it has had no new block since slot ${head.slot}` };
  const isShared = heads.some(({ slot, root }) => slot === head.slot && (!root || !head.root || root === head.root));
  return isShared || heads.length === 0 ? undefined : { text: `no other node has its head, of slot ${head.slot}` };
}

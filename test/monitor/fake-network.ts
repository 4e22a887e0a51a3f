import { onTestFinished } from "vitest";
import { ZERO_ROOT } from "../../monitor/chain.ts";
import { createMonitor } from "../../monitor/monitor.ts";
import { fakeNode, finalizedPair, forkChoice, gauges, networkOf } from "./fake-node.ts";

/** Slots so long that the clock stands still for a test. */
export const SLOT_SECONDS = 3600;
/** Long enough that a loaded machine never makes an answering node look frozen. */
export const PATIENT = { softMs: 30_000, hardMs: 30_000 };

export async function testNode(routes) {
  const node = await fakeNode(routes);
  onTestFinished(node.close);
  return node;
}

/** A healthy network in the middle of `slot`, served from loopback. Tests change `network` and `servers` in place. */
export async function fakeNetwork({ slot = 20, count = 4, committeeCount = 1, deadlines = PATIENT } = {}) {
  const genesisTime = Math.floor(Date.now() / 1000 - (slot + 0.5) * SLOT_SECONDS);
  const servers = await Promise.all(Array.from({ length: count }, () => testNode()));
  const network = networkOf(servers, { genesisTime, secondsPerSlot: SLOT_SECONDS, committeeCount });
  const source = async () => structuredClone(network);
  const all = servers.map((_, index) => index);

  /** Puts nodes on a chain, with the real state and block of its finalized slot. */
  function follow(shape, indices = all) {
    const finalized = Math.max(0, shape.finalized ?? shape.head - 3);
    const past = new Map(forkChoice({ ...shape, finalized: 0 }).nodes.map(({ slot, root }) => [slot, root]));
    const history = Array.from({ length: finalized }, (_, slot) => past.get(slot) ?? ZERO_ROOT);
    const pair = finalizedPair({ genesisTime, slot: finalized, validators: count, history });
    const roots = shape.isReal ? { [finalized]: pair.root } : {};
    for (const index of indices) {
      Object.assign(servers[index].routes, {
        fork_choice: forkChoice({ validators: count, roots, ...shape }),
        "states/finalized": pair.state,
        "blocks/finalized": pair.block,
        "/metrics": gauges({ connected_peers: count - 1 }),
      });
    }
    return pair;
  }
  follow({ head: Math.max(0, slot) });

  function watch() {
    const monitor = createMonitor(source, deadlines);
    onTestFinished(monitor.close);
    return monitor;
  }
  return {
    network,
    servers,
    source,
    follow,
    watch,
    set: (indices, fields) => indices.map((index) => Object.assign(network.nodes[index], fields)),
    /** A first round, as `spin-node status` has it. */
    status: () => watch().status(),
  };
}

export const codesOf = ({ findings }) => findings.map(({ severity, code }) => `${severity} ${code}`);
export const statesOf = ({ nodes }) => nodes.map(({ state }) => state);
export const findingOf = ({ findings }, wanted) => findings.find(({ code }) => code === wanted);

import { genesisState } from "../../genesis/chain/state.ts";
import { ForkChoice } from "../../sim/consensus/fork-choice.ts";
import { Block, hex } from "../../sim/consensus/rules.ts";
import { SimNode } from "../../sim/node.ts";
import { Schedule } from "../../sim/schedule.ts";

const TICKS_PER_SLOT = 20;

export const range = (length) => Array.from({ length }, (_, i) => i);

function seeded(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

export function testGenesis(validatorCount, genesisTime = 1000) {
  const validators = range(validatorCount).map((index) => ({ single: index.toString(16).padStart(64, "0") }));
  const { types, state, block } = genesisState({ genesisTime, validators });
  const anchor = { state: types.State.toViewDU(state), block: Block.serialize(block) };
  return { types, anchor, root: Block.hashTreeRoot(block) };
}

/**
 * Nodes in this process, on a clock that the test turns. Node i runs validator i.
 * A datagram takes one tick, or up to `jitter` more, and is lost at the rate `loss`.
 */
export class TestNetwork {
  members = [];
  largestDatagram = 0;
  ticks = -TICKS_PER_SLOT;
  inFlight = [];
  isCut = (_from, _to) => false;

  constructor({
    size = 4,
    aggregators = [0],
    committeeCount = 1,
    extraSubnets = [],
    loss = 0,
    jitter = 0,
    seed = 1,
  } = {}) {
    Object.assign(this, { size, aggregators, committeeCount, extraSubnets, loss, jitter, random: seeded(seed) });
    this.genesis = testGenesis(size);
    for (const index of range(size)) this.start(index);
  }

  now = () => this.ticks / TICKS_PER_SLOT;

  /** Starts or replaces a node. One beyond `size` is not among the bootnodes. */
  start(index, { genesis = this.genesis, anchor = genesis.anchor, stored, ...settings } = {}) {
    const blocks = new Map();
    const { chain, archive } = stored ?? {
      chain: new ForkChoice(genesis.types, anchor),
      archive: (slot) => blocks.get(slot),
    };
    if (!stored) chain.on("finalized", (final) => final.map(({ slot, bytes }) => blocks.set(slot, bytes)));
    const node = new SimNode(
      chain,
      {
        genesisRoot: genesis.root,
        address: addressOf(index),
        bootnodes: range(this.size).map(addressOf),
        validators: index < this.size ? [index] : [],
        committeeCount: this.committeeCount,
        isAggregator: this.aggregators.includes(index),
        extraSubnets: this.extraSubnets,
        ...settings,
      },
      { now: this.now, send: (to, datagram) => this.send(index, Number(to.split(":")[1]) - 9000, datagram), archive },
    );
    this.members[index] = { node, schedule: new Schedule(node, this.now()), isPaused: false };
    node.announce();
    return node;
  }

  send(from, to, datagram) {
    this.largestDatagram = Math.max(this.largestDatagram, datagram.length);
    if (this.isCut(from, to) || this.random() < this.loss) return;
    this.inFlight.push({ from, to, datagram, due: this.ticks + 1 + Math.floor(this.random() * (this.jitter + 1)) });
  }

  run(slots) {
    for (let left = slots * TICKS_PER_SLOT; left > 0; left--) {
      this.ticks++;
      const arrived = this.inFlight.filter(({ due }) => due <= this.ticks);
      this.inFlight = this.inFlight.filter(({ due }) => due > this.ticks);
      for (const { from, to, datagram } of arrived) {
        if (this.members[to]?.isPaused === false) this.node(to).receive(datagram, addressOf(from));
      }
      // A hair later, so that rounding never puts a step after its tick.
      for (const member of this.members) if (member?.isPaused === false) member.schedule.run(this.now() + 1e-9);
    }
    return this;
  }

  /** Runs until every running node has finalized a slot that is still to come, and gives the slots that it took. */
  slotsUntilFinality(limit = 100) {
    const from = this.now();
    for (let slots = 1; slots <= limit; slots++) {
      if (this.run(1).running.every(({ chain }) => chain.finalized.slot >= from)) return slots;
    }
    return Number.POSITIVE_INFINITY;
  }

  setPaused(indices, isPaused) {
    for (const index of indices) this.members[index].isPaused = isPaused;
    return this;
  }
  pause = (...indices) => this.setPaused(indices, true);
  resume = (...indices) => this.setPaused(indices, false);

  /** Cuts the given nodes off from the others; with none, heals. */
  partition(...side) {
    this.isCut = (from, to) => side.includes(from) !== side.includes(to);
    return this;
  }

  node = (index) => this.members[index].node;
  chain = (index) => this.node(index).chain;
  peersOf = (index) => this.node(index).peers.connected(this.node(index).slot).length;

  slotsOf(index) {
    const { head, justified, finalized } = this.chain(index);
    return { head: head.slot, justified: justified.slot, finalized: finalized.slot };
  }

  get running() {
    return this.members.filter(({ isPaused }) => !isPaused).map(({ node }) => node);
  }

  get heads() {
    return new Set(this.running.map(({ chain }) => hex(chain.head.root))).size;
  }

  /** Every finalized block is on the chain of the node that is furthest. */
  get isSafe() {
    const chains = this.members.filter(Boolean).map(({ node }) => node.chain);
    const [furthest] = chains.toSorted((a, b) => b.finalized.slot - a.finalized.slot);
    return chains.every(({ finalized }) => furthest.tree.has(finalized));
  }
}

export const addressOf = (index) => `127.0.0.1:${9000 + index}`;

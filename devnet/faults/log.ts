import { messageOf } from "../../base/errors.ts";
import { listed } from "../../base/wording.ts";
import type { MonitoredNetwork } from "../../monitor/target.ts";
import { type Context, uninterruptible } from "../context.ts";
import { networkSource } from "../lifecycle/observe.ts";
import type { RestartOptions } from "../lifecycle/restart.ts";
import { namesOf } from "../plan/service.ts";
import type { Groups } from "../state/record-types.ts";
import { titleWord } from "./fault.ts";
import { describeGroups } from "./partition.ts";
import { FAULTS, NODE_ACTIONS, NODE_FAULTS, type NodeActionName } from "./table.ts";

export interface CleanUpStep {
  readonly title: string;
  readonly error?: string;
}

/** Applies faults, and later undoes those and no others. Each is noted before it runs, since it may fail halfway. */
export class FaultLog {
  readonly #context: Context;
  readonly #before: MonitoredNetwork;
  readonly #faults = NODE_FAULTS.map((fault) => ({ ...fault, nodes: new Set<string>() }));
  #hasChangedPartition = false;

  constructor(context: Context, before: MonitoredNetwork) {
    this.#context = context;
    this.#before = before;
  }

  async changeNodes(action: NodeActionName, names: readonly string[], options?: RestartOptions): Promise<void> {
    const faults = this.#faults.filter(({ apply, undo }) => apply.name === action || undo.name === action);
    for (const { nodes } of faults) for (const name of names) nodes.add(name);
    await NODE_ACTIONS[action].run(this.#context, names, options);
    for (const { nodes, undo } of faults) if (undo.name === action) for (const name of names) nodes.delete(name);
  }

  /** Without groups, it heals the network. */
  async setPartition(groups?: Groups): Promise<void> {
    this.#hasChangedPartition = true;
    const { apply, undo } = FAULTS.partition;
    await (groups ? apply.run(this.#context, groups) : undo.run(this.#context));
  }

  /** Tries every step, also after one has failed. */
  async undoAll(): Promise<CleanUpStep[]> {
    const context = uninterruptible(this.#context);
    const done: CleanUpStep[] = [];
    const attempt = async (title: string, work: Promise<unknown>): Promise<void> => {
      done.push({ title, error: await work.then(() => undefined, messageOf) });
    };
    const changed = [...new Set(this.#faults.flatMap(({ nodes }) => [...nodes]))];
    const now = await networkSource(context.layout, changed)().catch((error) => {
      done.push({ title: `Find ${listed(changed)}`, error: messageOf(error) });
      return networkSource(context.layout)();
    });
    if (now?.genesisRoot !== this.#before.genesisRoot) return [];
    const { partition } = this.#before;
    if (this.#hasChangedPartition && partition) {
      await attempt(
        `Restore the partition ${describeGroups(partition)}`,
        FAULTS.partition.apply.run(context, partition),
      );
    } else if (this.#hasChangedPartition && now.partition) {
      await attempt("Heal the partition", FAULTS.partition.undo.run(context));
    }
    for (const { apply, undo, nodes } of this.#faults) {
      const states = apply.leadsTo ? [apply.leadsTo] : undo.actsOn;
      const left = namesOf(now.nodes.filter(({ name, lifecycle }) => nodes.has(name) && states.includes(lifecycle)));
      if (left.length > 0) await attempt(`${titleWord(undo)} ${listed(left)}`, undo.run(context, left));
    }
    return done;
  }
}

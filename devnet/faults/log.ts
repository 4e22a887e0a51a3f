import { messageOf } from "../../base/errors.ts";
import { listed } from "../../base/wording.ts";
import { type Context, uninterruptible } from "../../devnet/context.ts";
import { describeGroups, healNetwork, partitionNodes } from "../../devnet/faults/partition.ts";
import { signalNodes } from "../../devnet/faults/signals.ts";
import { networkSource } from "../../devnet/lifecycle/observe.ts";
import { restartNodes } from "../../devnet/lifecycle/restart.ts";
import type { Lifecycle, MonitoredNetwork } from "../../monitor/target.ts";
import type { Fault, Names, Restart } from "./format.ts";
import type { ScenarioResult } from "./result.ts";

/** Makes a scenario's faults, and undoes those and no others. Each is noted before it is made, since it may half work. */
export class Faults {
  readonly #context: Context;
  readonly #before: MonitoredNetwork;
  readonly #paused = new Set<string>();
  readonly #ended = new Set<string>();
  #hasChangedPartition = false;

  constructor(context: Context, before: MonitoredNetwork) {
    this.#context = context;
    this.#before = before;
  }

  async make(fault: Fault<Names, readonly Names[]>): Promise<void> {
    const context = this.#context;
    if (fault.kind === "partition" || fault.kind === "heal") {
      this.#hasChangedPartition = true;
      await (fault.kind === "heal" ? healNetwork(context) : partitionNodes(context, fault.groups));
    } else {
      const affected = fault.kind === "pause" || fault.kind === "resume" ? this.#paused : this.#ended;
      if (fault.kind !== "resume") for (const name of fault.nodes) affected.add(name);
      await (fault.kind === "restart" ? restart(context, fault) : signalNodes(context, fault.nodes, fault.kind));
      if (fault.kind === "resume" || fault.kind === "restart") for (const name of fault.nodes) affected.delete(name);
    }
  }

  /** Tries every repair, whatever becomes of the others. */
  async undo(): Promise<ScenarioResult["cleanUp"]> {
    const context = uninterruptible(this.#context);
    const done: { title: string; error?: string }[] = [];
    const faulted = [...this.#paused, ...this.#ended];
    const now = await networkSource(context.layout, faulted)().catch((error) => {
      done.push({ title: `Find ${listed(faulted)}`, error: messageOf(error) });
      return networkSource(context.layout)();
    });
    if (now?.genesisRoot !== this.#before.genesisRoot) return [];
    const still = (lifecycle: Lifecycle, names: ReadonlySet<string>): string[] =>
      now.nodes.filter((node) => names.has(node.name) && node.lifecycle === lifecycle).map(({ name }) => name);
    const [paused, killed] = [still("paused", this.#paused), still("killed", this.#ended)];
    const { partition } = this.#before;

    const repair = async (title: string, work: Promise<unknown>): Promise<void> => {
      done.push({ title, error: await work.then(() => undefined, messageOf) });
    };
    if (this.#hasChangedPartition && partition) {
      await repair(`Restore the partition ${describeGroups(partition)}`, partitionNodes(context, partition));
    } else if (this.#hasChangedPartition && now.partition) await repair("Heal the partition", healNetwork(context));
    if (paused.length > 0) await repair(`Resume ${listed(paused)}`, signalNodes(context, paused, "resume"));
    if (killed.length > 0) await repair(`Restart ${listed(killed)}`, restartNodes(context, killed));
    return done;
  }
}

function restart(
  context: Context,
  { nodes, rolling, fromCheckpoint, image, binary }: Restart<Names>,
): Promise<unknown> {
  const forEach = (program?: string): Record<string, string> | undefined =>
    program === undefined ? undefined : Object.fromEntries(nodes.map((name) => [name, program]));
  const choices = { images: forEach(image), binaries: forEach(binary) };
  return restartNodes(context, nodes, { rolling, fromCheckpoint, choices });
}

import { resolve } from "node:path";
import { SpinNodeError } from "../base/errors.ts";
import { selectNodes } from "../config/nodes/select.ts";
import type { Context } from "../devnet/context.ts";
import type { NodeAction } from "../devnet/faults/fault.ts";
import { FAULTS, NODE_ACTIONS, type NodeActionName } from "../devnet/faults/table.ts";
import { networkSource } from "../devnet/lifecycle/observe.ts";
import { namesOf } from "../devnet/plan/service.ts";
import { runnerFor } from "../devnet/runners/table.ts";
import { requireRecord } from "../devnet/state/record.ts";
import { createMonitor } from "../monitor/monitor.ts";
import { ABORTABLE, check, FLAG, GROUPS, NAMES, PROGRAMS, TEXT, wholeNumber } from "./checks.ts";
import { WAIT_RULES, waitUntilFinalized } from "./finality.ts";
import { lifetimeOf, notRunning } from "./lifetime.ts";
import type { Devnet, LogOptions, Nodes, RestartOptions, Status } from "./types.ts";

type Methods = Omit<Devnet, "networkDir" | "genesis" | "nodes" | "checkpointServerUrl">;

/** The methods of a devnet that has started. `end` undoes that start. */
export function methodsOf(devnet: Context, isOurs: () => boolean, end: () => Promise<void>): Methods {
  const monitor = createMonitor(networkSource(devnet.layout));
  const { call, stop } = lifetimeOf(devnet, isOurs, () => {
    monitor.close();
    return end();
  });
  const status = async (context: Context): Promise<Status> => {
    const current = await monitor.status(context.signal);
    if (!current) throw notRunning(context);
    return current;
  };
  const nodeMethod =
    ({ name, run }: NodeAction): Devnet["pause"] =>
    async (nodes, options = {}) => {
      if (typeof options === "string")
        throw new SpinNodeError("invalid-usage", `Several nodes go in one array, as in ${name}(["a_0", "b_0"]).`);
      await call(options, ABORTABLE, (context) => run(context, listOf(nodes)));
    };
  const nodeMethods = Object.fromEntries(
    Object.values(NODE_ACTIONS).map((action) => [action.name, nodeMethod(action)]),
  );
  return {
    status: (options = {}) => call(options, ABORTABLE, status),
    waitForFinality: (options = {}) =>
      call(options, WAIT_RULES, (context) => waitUntilFinalized(context, options, status)),
    ...(nodeMethods as Record<NodeActionName, Devnet["pause"]>),
    restart: (nodes, options = {}) =>
      call(options, { ...ABORTABLE, ...PROGRAMS, rolling: FLAG, fromCheckpoint: FLAG }, (context) =>
        restart(context, nodes, options),
      ),
    partition: (groups, options = {}) =>
      call(options, ABORTABLE, async (context) => {
        check("groups", groups, GROUPS);
        await FAULTS.partition.apply.run(context, groups.map(listOf));
      }),
    heal: (options = {}) =>
      call(options, ABORTABLE, async (context) => void (await FAULTS.partition.undo.run(context))),
    logs: (node, options = {}) =>
      call(options, { ...ABORTABLE, tail: wholeNumber(0) }, (context) => logsOf(context, node, options)),
    bundle: (file, options = {}) =>
      call(options, ABORTABLE, async (context) => {
        check("file", file, TEXT);
        await (await import("../devnet/bundle/write.ts")).writeBundle(context, resolve(file));
      }),
    stop,
    [Symbol.asyncDispose]: stop,
  };
}

function listOf(nodes: Nodes): string[] {
  check("nodes", nodes, NAMES);
  return [nodes].flat();
}

async function restart(context: Context, nodes: Nodes, options: RestartOptions): Promise<void> {
  const { images, binaries, rolling, fromCheckpoint } = options;
  await FAULTS.kill.undo.run(context, listOf(nodes), {
    choices: { image: images, binary: binaries },
    rolling,
    fromCheckpoint,
  });
}

async function logsOf(context: Context, node: string, { tail }: LogOptions): Promise<string> {
  check("node", node, TEXT);
  if (node === "all") throw new SpinNodeError("invalid-usage", "logs takes the name of one node.");
  const record = requireRecord(context.layout);
  const lines: string[] = [];
  const names = namesOf(selectNodes(record.nodes, [node]));
  await runnerFor(context, record).logs(names, { tail }, ({ text }) => lines.push(`${text}\n`));
  return lines.join("");
}

import { SpinNodeError } from "../base/errors.ts";
import { selectNodes } from "../config/nodes/select.ts";
import { rule } from "../config/schema/check.ts";
import type { Context } from "../devnet/context.ts";
import { networkSource } from "../devnet/lifecycle/observe.ts";
import { namesOf } from "../devnet/plan/service.ts";
import { runnerFor } from "../devnet/runners/table.ts";
import { readRecord, servicesNamed } from "../devnet/state/record.ts";
import { summarizeLogs } from "../devnet/triage/network.ts";
import type { MonitoredNode } from "../monitor/target.ts";
import { DEFAULT_WAIT_SECONDS, waitForFinality } from "../monitor/wait.ts";
import { ABORTABLE, NAMES, type Rules, wholeNumber } from "./checks.ts";
import type { Status, WaitOptions } from "./types.ts";

export const WAIT_RULES: Rules<WaitOptions> = {
  ...ABORTABLE,
  slot: wholeNumber(0),
  nodes: NAMES,
  timeoutMs: rule("a number, 0 or more", (value) => typeof value === "number" && value >= 0),
};

export async function waitUntilFinalized(
  context: Context,
  { slot, nodes, timeoutMs = DEFAULT_WAIT_SECONDS * 1000 }: WaitOptions,
  statusOf: (context: Context) => Promise<Status>,
): Promise<Status> {
  const source = networkSource(context.layout);
  const all = (await source())?.nodes ?? [];
  const shouldBeRunning = ({ lifecycle }: MonitoredNode): boolean => lifecycle === "running" || lifecycle === "exited";
  const awaited = namesOf(nodes && all.length > 0 ? selectNodes(all, [nodes].flat()) : all.filter(shouldBeRunning));
  const throwIfAnyEnded = async (): Promise<void> => {
    const current = (await source())?.nodes.filter(({ name }) => awaited.includes(name)) ?? [];
    const exits = (await Promise.all(current.map((node) => describeEnd(context, node)))).flat();
    if (exits.length > 0) throw new SpinNodeError("node-failed", exits.join("\n"));
  };
  if (awaited.length === 0)
    throw new SpinNodeError("not-running", {
      reason: "No node is running.",
      fix: "Resume or restart some before waiting for them.",
    });
  await throwIfAnyEnded();

  const finalized = slot ?? 1 + Math.max(...(await statusOf(context)).nodes.map((node) => node.finalized ?? 0));
  const result = await waitForFinality(source, { finalized, nodes: awaited, timeoutMs, signal: context.signal });
  const { reached, reason, hopeless, fix, status } = result;
  if (reached && status) return status;
  await throwIfAnyEnded();
  const findings = status?.findings.map(({ code, message }) => `[${code}] ${message}`) ?? [];
  const lines = [reason, ...findings, await summarizeLogs(context)];
  throw new SpinNodeError(hopeless ?? "timeout", { reason: lines.join("\n"), fix });
}

async function describeEnd(context: Context, { name, lifecycle, exitReason = "" }: MonitoredNode): Promise<string[]> {
  if (lifecycle === "killed") return [`${name} was killed. Restart it before waiting for it.`];
  const services = lifecycle === "exited" ? servicesNamed(readRecord(context.layout), [name]) : [];
  return Promise.all(services.map((service) => runnerFor(context).describeExit(service, exitReason)));
}

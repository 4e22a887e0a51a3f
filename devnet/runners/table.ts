import type { DeploymentMode } from "../../config/choices.ts";
import type { Context, Layout } from "../context.ts";
import { readRecord } from "../state/record.ts";
import { ansibleRunner } from "./ansible/runner.ts";
import { localRunner } from "./local/runner.ts";
import type { Runner } from "./runner.ts";

export const RUNNERS: Readonly<Record<DeploymentMode, (context: Context) => Runner>> = {
  local: localRunner,
  ansible: ansibleRunner,
};

const ownRunners = new WeakMap<Layout, (context: Context) => Runner>();

/** A layout whose nodes this runner runs, whatever the config and the record say. It is for a simulation. */
export function layoutWithRunner(layout: Layout, runner: (context: Context) => Runner): Layout {
  const copy = { ...layout };
  ownRunners.set(copy, runner);
  return copy;
}

export function runnerOfMode(context: Context, mode: DeploymentMode): Runner {
  return (ownRunners.get(context.layout) ?? RUNNERS[mode])(context);
}

/** The runner that started what the record lists. */
export function runnerFor(context: Context, record = readRecord(context.layout)): Runner {
  return runnerOfMode(context, record?.deployment ?? "local");
}

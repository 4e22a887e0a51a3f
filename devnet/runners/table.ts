import type { DeploymentMode } from "../../config/choices.ts";
import type { Context } from "../context.ts";
import { readRecord } from "../state/record.ts";
import { ansibleRunner } from "./ansible/runner.ts";
import { localRunner } from "./local/runner.ts";
import type { Runner } from "./runner.ts";

export const RUNNERS: Readonly<Record<DeploymentMode, (context: Context) => Runner>> = {
  local: localRunner,
  ansible: ansibleRunner,
};

/** The runner that started what the record lists. */
export function runnerFor(context: Context, record = readRecord(context.layout)): Runner {
  return RUNNERS[record?.deployment ?? "local"](context);
}

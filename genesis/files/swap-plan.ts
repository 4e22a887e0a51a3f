// A staged folder holds new contents and a plan. Renaming it to `.swap` is the point of no return:
// from then on, whoever comes next completes the swap. Only one folder can have that name, which orders rivals.
import { copyFileSync, existsSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { SpinNodeError, systemCodeOf } from "../../base/errors.ts";
import { isAlive, type ProcessId, thisProcess } from "../../base/process-identity.ts";
import { makeScratch } from "./scratch.ts";

const COMMITTED = ".swap";
const PLAN = "plan.json";
const PLAN_VERSION = 1;
/** A swap takes milliseconds. After this long its process is stuck or suspended, and is not waited for. */
const PATIENCE_MS = 10_000;
const POLL_MS = 5;

/** Its new content is in the staged file named by its position. */
export interface Step {
  readonly path: string;
  readonly isRemoval: boolean;
}

interface Plan extends ProcessId {
  readonly version: number;
  readonly steps: readonly Step[];
}

export async function commitSteps(dir: string, staging: string, steps: readonly Step[]): Promise<void> {
  const plan: Plan = { version: PLAN_VERSION, ...thisProcess(), steps };
  writeFileSync(join(staging, PLAN), JSON.stringify(plan));
  const deadline = Date.now() + 2 * PATIENCE_MS;
  for (;;) {
    try {
      renameSync(staging, join(dir, COMMITTED));
      break;
    } catch (error) {
      if (!["ENOTEMPTY", "EEXIST"].includes(systemCodeOf(error) ?? "") || Date.now() > deadline) throw error;
      await sleep(POLL_MS);
      await settleCommitted(dir);
    }
  }
  carryOut(dir, steps);
}

/** Waits for a swap that is under way, or completes one whose process has ended. */
export async function settleCommitted(dir: string): Promise<void> {
  const deadline = Date.now() + PATIENCE_MS;
  for (let plan = readPlan(dir); plan; plan = readPlan(dir)) {
    const isUnderWay = plan.pid !== process.pid && isAlive(plan) && Date.now() < deadline;
    if (isUnderWay) await sleep(POLL_MS);
    // Its process may have finished it and ended since the plan was read.
    else if (readPlan(dir)?.pid === plan.pid) carryOut(dir, plan.steps);
  }
}

function readPlan(dir: string): Plan | undefined {
  const file = join(dir, COMMITTED, PLAN);
  let plan: Partial<Plan> | undefined;
  try {
    plan = JSON.parse(readFileSync(file, "utf8"));
  } catch (error) {
    if (systemCodeOf(error) === "ENOENT") return undefined;
    if (!(error instanceof SyntaxError)) throw error;
  }
  const refuse = (cause: string): SpinNodeError => new SpinNodeError("stored-data-unreadable", `${file} ${cause}`);
  if (Number(plan?.version) > PLAN_VERSION) throw refuse("is from a newer spin-node. Upgrade, so that it can be read.");
  if (!Array.isArray(plan?.steps)) throw refuse("is damaged. Remove its folder, then make a new genesis.");
  return plan as Plan;
}

function carryOut(dir: string, steps: readonly Step[]): void {
  const committed = join(dir, COMMITTED);
  for (const [position, { path, isRemoval }] of steps.entries()) {
    const staged = join(committed, String(position));
    if (isRemoval) rmSync(resolve(dir, path), { force: true });
    else if (existsSync(staged)) move(staged, resolve(dir, path));
  }
  // Emptied in place, the folder could be taken over by a rival half-way.
  const done = makeScratch(dir);
  renameSync(committed, done);
  rmSync(done, { recursive: true });
}

function move(staged: string, target: string): void {
  try {
    renameSync(staged, target);
  } catch (error) {
    if (systemCodeOf(error) !== "EXDEV") throw error;
    copyFileSync(staged, `${target}${COMMITTED}`);
    renameSync(`${target}${COMMITTED}`, target);
  }
}

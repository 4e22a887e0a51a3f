// A staged folder holds new contents and a plan. Renaming it to `.swap` commits it:
// from then on, the next command completes the swap. Only one folder can have that name, so swaps run one at a time.
import { copyFileSync, existsSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { SpinNodeError, systemCodeOf } from "../../base/errors.ts";
import { isAlive, type ProcessId, thisProcess } from "../../base/processes/process-identity.ts";
import { makeScratch } from "./scratch.ts";

const COMMITTED = ".swap";
const PLAN = "plan.json";
const PLAN_VERSION = 1;
/** A swap takes milliseconds. After this long its process is stuck or suspended, and is not waited for. */
const MAX_WAIT_MS = 10_000;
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
  const deadline = Date.now() + 2 * MAX_WAIT_MS;
  for (;;) {
    try {
      renameSync(staging, join(dir, COMMITTED));
      break;
    } catch (error) {
      if (!["ENOTEMPTY", "EEXIST"].includes(systemCodeOf(error) ?? "") || Date.now() > deadline) throw error;
      await sleep(POLL_MS);
      await finishCommittedSwap(dir);
    }
  }
  applySteps(dir, steps);
}

/** Waits for a swap that is under way, or completes one whose process has ended. */
export async function finishCommittedSwap(dir: string): Promise<void> {
  const deadline = Date.now() + MAX_WAIT_MS;
  for (let plan = readPlan(dir); plan; plan = readPlan(dir)) {
    const isInProgress = plan.pid !== process.pid && isAlive(plan) && Date.now() < deadline;
    if (isInProgress) await sleep(POLL_MS);
    // Its process may have finished it and ended since the plan was read.
    else if (readPlan(dir)?.pid === plan.pid) applySteps(dir, plan.steps);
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
  const refuse = (cause: string, fix: string): SpinNodeError =>
    new SpinNodeError("stored-data-unreadable", { reason: `${file} ${cause}`, fix });
  if (Number(plan?.version) > PLAN_VERSION)
    throw refuse("is from a newer spin-node.", "Upgrade, so that it can be read.");
  if (!Array.isArray(plan?.steps)) throw refuse("is damaged.", "Remove its folder, then make a new genesis.");
  return plan as Plan;
}

function applySteps(dir: string, steps: readonly Step[]): void {
  const committed = join(dir, COMMITTED);
  for (const [position, { path, isRemoval }] of steps.entries()) {
    const staged = join(committed, String(position));
    if (isRemoval) rmSync(resolve(dir, path), { force: true });
    else if (existsSync(staged)) move(staged, resolve(dir, path));
  }
  // Move the folder away first. Once it is empty, another process could rename its own onto it.
  const done = makeScratch(dir);
  renameSync(committed, done);
  rmSync(done, { recursive: true });
}

function isSameFile(staged: string, target: string): boolean {
  try {
    return statSync(staged).mode === statSync(target).mode && readFileSync(staged).equals(readFileSync(target));
  } catch {
    return false;
  }
}

function move(staged: string, target: string): void {
  // Renaming over a file makes some file systems flush it, which is slow with one key file per node.
  if (isSameFile(staged, target)) return;
  try {
    renameSync(staged, target);
  } catch (error) {
    if (systemCodeOf(error) !== "EXDEV") throw error;
    copyFileSync(staged, `${target}${COMMITTED}`);
    renameSync(`${target}${COMMITTED}`, target);
  }
}

// Changes several files as one. New contents are staged in a hidden folder, with a list of the changes.
// Renaming that folder is the point of no return: from then on, whoever comes next completes the swap.
import {
  chmodSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join, resolve } from "node:path";
import { SpinNodeError, systemCodeOf } from "../config/errors.ts";
import { removeAbandoned, scratchPrefix } from "./scratch.ts";

const COMMITTED = ".swap";
const PLAN = "plan.json";
const PLAN_VERSION = 1;

/** By path, relative to the folder. `null` removes the file. Without a `mode`, a file keeps the one it has. */
export type FileChanges = Map<string, { content: string | Uint8Array; mode?: number } | null>;

interface Plan {
  readonly version: number;
  /** A step's new content is in the file named by its position. */
  readonly steps: { readonly path: string; readonly isRemoval: boolean }[];
}

export interface StagedSwap {
  /** Puts the staged files and these last ones in place. */
  commit(last?: FileChanges): void;
  /** Does nothing after `commit`. */
  discard(): void;
}

export async function swapFiles(dir: string, changes: FileChanges): Promise<void> {
  (await stageFiles(dir, changes)).commit();
}

/** Does the writing now, so that a full disk or a missing permission shows before anything has changed. */
export async function stageFiles(dir: string, changes: FileChanges): Promise<StagedSwap> {
  mkdirSync(dir, { recursive: true });
  await finishInterruptedSwap(dir);
  const staging = mkdtempSync(scratchPrefix(dir));
  const plan: Plan = { version: PLAN_VERSION, steps: [] };
  const discard = (): void => rmSync(staging, { recursive: true, force: true });
  const orDiscard = (work: () => void): void => {
    try {
      work();
    } catch (error) {
      discard();
      throw error;
    }
  };
  const stage = (files: FileChanges): void => {
    for (const [path, change] of files) {
      const oldMode = modeOf(resolve(dir, path));
      if (change) writeWithMode(join(staging, String(plan.steps.length)), change.content, change.mode ?? oldMode);
      plan.steps.push({ path, isRemoval: change === null });
    }
  };
  orDiscard(() => stage(changes));
  return {
    discard,
    commit(last = new Map()) {
      orDiscard(() => {
        stage(last);
        writeFileSync(join(staging, PLAN), JSON.stringify(plan));
        renameSync(staging, join(dir, COMMITTED));
      });
      carryOut(dir, plan);
    },
  };
}

/** Completes a swap that a killed process had committed, and clears what one had only staged. */
export async function finishInterruptedSwap(dir: string): Promise<void> {
  if (!existsSync(dir)) return;
  removeAbandoned(dir);
  if (existsSync(join(dir, COMMITTED))) carryOut(dir, readPlan(join(dir, COMMITTED, PLAN)));
}

function modeOf(file: string): number | undefined {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (stats?.isDirectory()) {
    throw new SpinNodeError("permission-denied", `${file} is a folder, where a file must go. Move it away.`);
  }
  return stats && stats.mode & 0o777;
}

function writeWithMode(file: string, content: string | Uint8Array, mode: number | undefined): void {
  writeFileSync(file, content);
  if (mode !== undefined) chmodSync(file, mode);
}

function readPlan(file: string): Plan {
  // The plan goes only after its last step.
  if (!existsSync(file)) return { version: PLAN_VERSION, steps: [] };
  const refuse = (cause: string): SpinNodeError => new SpinNodeError("stored-data-unreadable", `${file} ${cause}`);
  const plan = parseJson(readFileSync(file, "utf8")) as Partial<Plan> | undefined;
  if (Number(plan?.version) > PLAN_VERSION) throw refuse("is from a newer spin-node. Upgrade, so that it can be read.");
  if (!Array.isArray(plan?.steps)) throw refuse("is damaged. Remove its folder, then make a new genesis.");
  return plan as Plan;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function carryOut(dir: string, plan: Plan): void {
  const committed = join(dir, COMMITTED);
  for (const [position, { path, isRemoval }] of plan.steps.entries()) {
    if (isRemoval) rmSync(resolve(dir, path), { force: true });
    else moveIfStillStaged(join(committed, String(position)), resolve(dir, path));
  }
  rmSync(committed, { recursive: true, force: true });
}

function moveIfStillStaged(staged: string, target: string): void {
  try {
    renameSync(staged, target);
  } catch (error) {
    if (!existsSync(staged)) return;
    if (systemCodeOf(error) !== "EXDEV") throw error;
    copyFileSync(staged, `${target}${COMMITTED}`);
    renameSync(`${target}${COMMITTED}`, target);
  }
}

// Changes several files as one: all or none, also across a SIGKILL.
import { chmodSync, existsSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { SpinNodeError } from "../../base/errors.ts";
import { makeScratch, removeAbandoned } from "./scratch.ts";
import { commitSteps, finishCommittedSwap, type Step } from "./swap-plan.ts";

/** By path, relative to the folder. `null` removes the file. Without a `mode`, a file keeps the one it has. */
export type FileChanges = Map<string, { content: string | Uint8Array; mode?: number } | null>;

export interface StagedSwap {
  /** Puts the staged files and these last ones in place. */
  commit(last?: FileChanges): Promise<void>;
  /** Does nothing after `commit`. */
  discard(): void;
}

export async function swapFiles(dir: string, changes: FileChanges): Promise<void> {
  await (await stageFiles(dir, changes)).commit();
}

/** Does the writing now, so that a full disk or a missing permission shows before anything has changed. */
export async function stageFiles(dir: string, changes: FileChanges): Promise<StagedSwap> {
  await finishInterruptedSwap(dir);
  const staging = makeScratch(dir);
  const steps: Step[] = [];
  const discard = (): void => rmSync(staging, { recursive: true, force: true });
  const stage = (files: FileChanges): void => {
    for (const [path, change] of files) {
      const oldMode = modeOf(resolve(dir, path));
      if (change) writeWithMode(join(staging, String(steps.length)), change.content, change.mode ?? oldMode);
      steps.push({ path, isRemoval: change === null });
    }
  };
  try {
    stage(changes);
  } catch (error) {
    discard();
    throw error;
  }
  return {
    discard,
    async commit(last = new Map()) {
      try {
        stage(last);
        await commitSteps(dir, staging, steps);
      } finally {
        discard();
      }
    },
  };
}

/** Completes a swap that a killed process had committed, and clears what one had only staged. */
export async function finishInterruptedSwap(dir: string): Promise<void> {
  if (!existsSync(dir)) return;
  removeAbandoned(dir);
  await finishCommittedSwap(dir);
}

function modeOf(file: string): number | undefined {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (stats?.isDirectory()) {
    throw new SpinNodeError("permission-denied", {
      reason: `${file} is a folder, where a file must go.`,
      fix: "Move it away.",
    });
  }
  return stats && stats.mode & 0o777;
}

function writeWithMode(file: string, content: string | Uint8Array, mode: number | undefined): void {
  writeFileSync(file, content);
  if (mode !== undefined) chmodSync(file, mode);
}

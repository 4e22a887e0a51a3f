import { spawn } from "node:child_process";
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setImmediate as tick } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { identify, isAlive } from "../../../base/processes/process-identity.ts";
import { endTree } from "../../../base/processes/process-tree.ts";
import { silentReporter } from "../../../base/reporter.ts";
import { layoutOf } from "../../../devnet/state/layout.ts";
import { withLock } from "../../../devnet/state/lock.ts";
import { tempDir } from "../../support/folders.ts";

function sleeper() {
  const child = spawn("sleep", ["600"], { detached: true });
  onTestFinished(() => void child.kill("SIGKILL"));
  return child;
}

test("a process that merely has a recorded pid is never touched", async () => {
  const id = identify(sleeper().pid);
  const end = (leader) => endTree({ leader, variable: "NO_PROCESS=has this", argument: "/nor/this" }, "SIGTERM", 5);
  await end({ pid: id.pid, startTime: "another" });
  expect(isAlive(id)).toBe(true);
  await end(id);
  expect(isAlive(id)).toBe(false);
});

test("the lock admits one at a time, waits for a live holder, and passes over a dead one", async () => {
  const context = { layout: layoutOf(tempDir()), reporter: silentReporter };
  let inside = 0;
  const visit = () =>
    withLock(context, async () => {
      inside++;
      await tick();
      return inside--;
    });
  expect(await Promise.all(Array.from({ length: 8 }, visit))).toEqual(Array(8).fill(1));

  const holder = sleeper();
  const { pid, startTime } = identify(holder.pid);
  writeFileSync(join(context.layout.stateDir, `${pid}.${startTime}.x.lock`), "");
  const info = () => holder.kill("SIGKILL");
  expect(await withLock({ ...context, reporter: { ...silentReporter, info } }, async () => holder.killed)).toBe(true);
  expect(readdirSync(context.layout.stateDir)).toEqual([]);
});

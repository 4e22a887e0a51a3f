import { SpinNodeError, systemCodeOf } from "../errors.ts";
import { pollUntil } from "../poll.ts";
import { isAlive, isSameProcess, type ProcessId, thisProcess } from "./process-identity.ts";
import { forgetProcess } from "./ps-cache.ts";

/** How long a node has between its stop signal and SIGKILL. */
export const GRACE_SECONDS = 3;

/** Signals `target` (negative for a process group), unless it is gone. */
export function sendSignal(target: number, signal: NodeJS.Signals): void {
  try {
    process.kill(target, signal);
    forgetProcess(Math.abs(target));
  } catch (error) {
    if (systemCodeOf(error) === "ESRCH") return;
    // macOS answers EPERM for a group in which only zombies are left.
    if (target < 0 && process.platform === "darwin") return;
    const reason = `Process ${Math.abs(target)} belongs to another user.`;
    throw new SpinNodeError("permission-denied", { reason, fix: "Run this command as that user." }, { cause: error });
  }
}

export function waitForEnd(id: ProcessId, seconds: number): Promise<boolean> {
  return pollUntil(() => !isAlive(id), { everyMs: 20, timeoutMs: seconds * 1000 });
}

/** Ends a supervisor, which first ends the binaries that it still has. */
export async function stopSupervisor(supervisor: ProcessId): Promise<void> {
  if (isSameProcess(supervisor, thisProcess()) || !isAlive(supervisor)) return;
  sendSignal(supervisor.pid, "SIGTERM");
  if (!(await waitForEnd(supervisor, 2 * GRACE_SECONDS))) sendSignal(supervisor.pid, "SIGKILL");
}

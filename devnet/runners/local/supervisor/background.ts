import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync } from "node:fs";
import { builtFile } from "../../../../base/package-paths.ts";
import { identify, type ProcessId } from "../../../../base/processes/process-identity.ts";
import type { Context } from "../../../context.ts";
import { capSupervisorLog, supervisorLog } from "../../../state/layout.ts";

/** Starts a program of cli/bin/ that outlives this command. */
export async function spawnInBackground(
  context: Context,
  program: "supervisor" | "late-sidecars",
  argument: string,
  usesSudo: boolean,
): Promise<ProcessId> {
  capSupervisorLog(context);
  const log = openSync(supervisorLog(context), "a");
  const args = [builtFile(`cli/bin/${program}.js`), context.layout.networkDir, argument];
  // sudo remembers a password for one terminal session, which a detached process would leave.
  const child = spawn(process.execPath, args, {
    cwd: "/",
    env: context.variables,
    detached: !usesSudo,
    stdio: ["ignore", log, log],
  });
  closeSync(log);
  await once(child, "spawn");
  child.unref();
  return identify(child.pid ?? 0);
}

import { spawn } from "node:child_process";
import { once } from "node:events";
import { finished } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../../../base/errors.ts";
import { identify } from "../../../../base/processes/process-identity.ts";
import { endTree, killTree } from "../../../../base/processes/process-tree.ts";
import { GRACE_SECONDS, sendSignal } from "../../../../base/processes/signals.ts";
import { WEBHOOK_VARIABLE } from "../../../../base/redact.ts";
import type { Context } from "../../../context.ts";
import type { BinarySpec } from "../../../plan/service.ts";
import { type Observation, writeObservation } from "../../../state/observation.ts";
import { readRecord, servicesNamed } from "../../../state/record.ts";
import type { ServiceRecord } from "../../../state/record-types.ts";
import type { Output } from "../logs/standby.ts";
import { logWriters } from "../logs/writer.ts";
import { processTreeOf, SERVICE_VARIABLE, serviceIdOf } from "../processes.ts";
import { watchForExit } from "./exit-reason.ts";
import { logFolderOf, type Supervision } from "./supervision.ts";

// Node.js cannot set a limit on a child. The command reaches the shell as arguments, never as text to parse.
const WITH_CORE_DUMPS = [
  "/bin/sh",
  "-c",
  'ulimit -c unlimited 2>/dev/null || ulimit -c "$(ulimit -H -c)"; exec "$@"',
  "sh",
];

const DRAIN_TIMEOUT_MS = 1000;

export function superviseBinary(context: Context, service: ServiceRecord, spec: BinarySpec): Supervision & Output {
  const [command = "", ...args] = [...(spec.coreDumps ? WITH_CORE_DUMPS : []), spec.program.command, ...spec.args];
  const env = {
    ...context.variables,
    // A client may log its environment.
    ...(spec.role === "node" && { [WEBHOOK_VARIABLE]: undefined }),
    ...service.request?.variables,
    ...spec.env,
    [SERVICE_VARIABLE]: serviceIdOf(service),
  };
  const child = spawn(command, args, { cwd: spec.cwd, env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
  const process = child.pid === undefined ? undefined : identify(child.pid);
  const observe = (observation: Observation): boolean => {
    try {
      writeObservation(context.layout, service, observation);
      return true;
    } catch (error) {
      context.reporter.warn(`${service.name}: ${messageOf(error)}`);
      return false;
    }
  };
  // A process that is not on record could never be found again.
  if (process && !observe({ process })) sendSignal(-process.pid, "SIGKILL");

  const logs = logWriters(logFolderOf(service));
  const drained = Promise.all([finished(child.stdout.pipe(logs.stdout)), finished(child.stderr.pipe(logs.stderr))]);
  const tree = process && processTreeOf(service, process);
  let isEnding = false;
  const isBeingStopped = (): boolean =>
    isEnding || servicesNamed(readRecord(context.layout), [service.name])[0]?.intent === "stopping";
  const end = async (): Promise<void> => {
    isEnding = true;
    if (tree) await endTree(tree, spec.stopSignal ?? "SIGTERM", GRACE_SECONDS);
  };
  const describeEnd = watchForExit(spec.program.command);
  const watch = async (): Promise<string> => {
    const [code, signal] = await once(child, "exit");
    const reason = describeEnd(code, signal);
    // What a wrapper script left behind would keep the node's ports. During a stop it still has time to end by itself.
    if (tree && !isBeingStopped()) {
      sendSignal(-tree.leader.pid, "SIGKILL");
      await killTree(tree);
    }
    await Promise.race([drained, sleep(DRAIN_TIMEOUT_MS, undefined, { ref: false })]);
    return reason;
  };
  let isOver = false;
  void watch()
    .catch((error) => `it could not be run: ${messageOf(error)}`)
    .then((exitReason) => {
      observe({ process, exitReason });
      isOver = true;
    });
  return { isOver: () => isOver, end, service, stdout: child.stdout, stderr: child.stderr };
}

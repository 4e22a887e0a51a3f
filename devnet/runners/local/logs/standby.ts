// A binary writes to pipes that its supervisor reads. If nobody held them after the supervisor's death, the logs would
// end, and most clients would die at their next line. So a waiting shell holds them too, and then becomes a log writer.
import { spawn } from "node:child_process";
import { Socket } from "node:net";
import { relative } from "node:path";
import type { Readable } from "node:stream";
import { finished } from "node:stream/promises";
import { messageOf } from "../../../../base/errors.ts";
import { builtFile } from "../../../../base/package-paths.ts";
import { identify, isAlive } from "../../../../base/processes/process-identity.ts";
import { suggestCommand } from "../../../../base/suggest-command.ts";
import { listed } from "../../../../base/wording.ts";
import type { Context, Variables } from "../../../context.ts";
import { isBinary, namesOf } from "../../../plan/service.ts";
import { readObservation, writeObservation } from "../../../state/observation.ts";
import { isBeingStarted, isSupervised } from "../../../state/record.ts";
import type { ServiceRecord } from "../../../state/record-types.ts";
import { LOG_STREAMS, type LogStream, logFile, logWriter } from "./writer.ts";

/** The log folders, one on each line, in the order of the pipes. */
const FOLDERS_VARIABLE = "SPIN_NODE_LOG_FOLDERS";
const FIRST_PIPE = 3;
/** Its input ends when the supervisor does. */
const AFTER_END_OF_INPUT = ["-c", 'read -r _; exec "$@"', "sh"];

export interface Output extends Record<LogStream, Readable> {
  readonly service: ServiceRecord;
}

/** For the supervisor. Returns the function to call once the binaries have ended. */
export function startStandby({ layout, variables, reporter }: Context, outputs: readonly Output[]): () => void {
  const warn = (error: unknown): void => reporter.warn(`The logs will end with this supervisor: ${messageOf(error)}`);
  if (outputs.length === 0) return () => {};
  const pipes = outputs.flatMap((output) => LOG_STREAMS.map((stream) => output[stream]));
  const folders = outputs.map(({ service }) => relative(layout.dataDir, service.spec.dataDir));
  let end = (): void => {};
  try {
    const shell = spawn("/bin/sh", [...AFTER_END_OF_INPUT, process.execPath, builtFile("cli/bin/log-standby.js")], {
      cwd: layout.dataDir,
      env: { ...variables, [FOLDERS_VARIABLE]: folders.join("\n") },
      detached: true,
      stdio: ["pipe", "ignore", "ignore", ...pipes],
    }).on("error", warn);
    end = () => shell.kill("SIGKILL");
    const standby = shell.pid === undefined ? undefined : identify(shell.pid);
    for (const { service } of outputs)
      writeObservation(layout, service, { ...readObservation(layout, service), standby });
  } catch (error) {
    warn(error);
  }
  // Node.js stops reading a stream that it has passed to a child.
  for (const pipe of pipes) pipe.resume();
  return end;
}

/** For the standby. It ends with the last of the binaries. */
export async function takeOverLogs(variables: Variables): Promise<void> {
  const folders = variables[FOLDERS_VARIABLE]?.split("\n") ?? [];
  const files = folders.flatMap((dir) => LOG_STREAMS.map((stream) => logFile(dir, stream)));
  const copy = (file: string, place: number): Promise<void> => {
    const pipe = new Socket({ fd: FIRST_PIPE + place, readable: true, writable: false });
    return finished(pipe.on("error", () => {}).pipe(logWriter(file)));
  };
  await Promise.allSettled(files.map(copy));
}

/** A warning about the binaries that run on while nothing writes their logs, if there are any. */
export function endedLogsWarning({ layout }: Context, services: readonly ServiceRecord[]): string | undefined {
  const isUnlogged = (service: ServiceRecord): boolean => {
    if (!isBinary(service.spec) || isSupervised(service) || isBeingStarted(service)) return false;
    const { process, standby } = readObservation(layout, service);
    return process !== undefined && isAlive(process) && !(standby && isAlive(standby));
  };
  const names = namesOf(services.filter(isUnlogged));
  if (names.length === 0) return undefined;
  return `The logs of ${listed(names)} have ended, because the supervisor that wrote them is gone. ${suggestCommand("restart", "--node", names.join(","))} starts them again.`;
}

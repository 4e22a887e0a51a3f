import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { replaceJson } from "../../base/atomic-file.ts";
import { pollUntil } from "../../base/poll.ts";
import type { ProcessId } from "../../base/processes/process-identity.ts";
import type { Layout } from "../context.ts";
import { isBinary } from "../plan/service.ts";
import { isSupervised } from "./record.ts";
import type { ServiceRecord } from "./record-types.ts";

const EXIT_REASON_TIMEOUT_MS = 5000;
const RESERVED_BYTES = 1024;

/**
 * What a supervisor has seen of one service. While it lives it is the file's only writer, so it needs no lock. Part of
 * the run record's format.
 */
export interface Observation {
  /** A binary's process. */
  readonly process?: ProcessId;
  /** The process that takes over a binary's logs if the supervisor dies. */
  readonly standby?: ProcessId;
  /** Set once the service has ended and all its output is in the log files. */
  readonly exitReason?: string;
  /** Unix seconds, up to which a command has copied the output of a container whose supervisor is gone. */
  readonly copiedUntil?: number;
}

const folderOf = (layout: Layout): string => join(layout.stateDir, "observed");
const fileOf = (layout: Layout, { name, launchId }: ServiceRecord): string =>
  join(folderOf(layout), `${name}.${launchId}.json`);

export function readObservation(layout: Layout, service: ServiceRecord): Observation {
  try {
    return JSON.parse(readFileSync(fileOf(layout, service), "utf8"));
  } catch {
    return {};
  }
}

/** Reserves the disk space now, while a failure can still be reported, so that the supervisor's writes cannot fail. */
export function reserveObservation(layout: Layout, service: ServiceRecord): void {
  mkdirSync(folderOf(layout), { recursive: true });
  // An earlier start leaves its file behind when the node was not stopped by a command.
  for (const file of readdirSync(folderOf(layout)))
    if (file.replace(/\.[^.]+\.json$/, "") === service.name) rmSync(join(folderOf(layout), file), { force: true });
  writeFileSync(fileOf(layout, service), "{}".padEnd(RESERVED_BYTES));
}

export function writeObservation(layout: Layout, service: ServiceRecord, observation: Observation): void {
  replaceJson(fileOf(layout, service), JSON.stringify(observation));
}

export function clearObservation(layout: Layout, service: ServiceRecord): void {
  rmSync(fileOf(layout, service), { force: true });
}

/** For a service that has ended: waits until its supervisor has stored its last output, and gives the exit reason. */
export async function waitForExitReason(layout: Layout, service: ServiceRecord): Promise<string | undefined> {
  const reason = (): string | undefined => readObservation(layout, service).exitReason;
  // The command that stops a binary clears its observation, and then no exit reason will come.
  const isCleared = (): boolean => isBinary(service.spec) && !readObservation(layout, service).process;
  const isSettled = (): boolean => reason() !== undefined || isCleared() || !isSupervised(service);
  await pollUntil(isSettled, { everyMs: 20, timeoutMs: EXIT_REASON_TIMEOUT_MS });
  return reason();
}

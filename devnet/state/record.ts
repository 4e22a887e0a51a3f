import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { replaceJson } from "../../base/atomic-file.ts";
import { SpinNodeError, systemCodeOf } from "../../base/errors.ts";
import { isAlive, type ProcessId } from "../../base/process-identity.ts";
import { suggestCommand } from "../../base/suggest-command.ts";
import type { DeploymentMode } from "../../config/choices.ts";
import type { Path } from "../../config/yaml/problems.ts";
import { formatPath } from "../../config/yaml/problems.ts";
import type { MonitoredNetwork, MonitoredNode } from "../../monitor/target.ts";
import type { EngineAddress, Layout, Variables } from "../context.ts";
import type { NodeRequest } from "../plan/node-request.ts";
import type { ServiceSpec } from "../plan/service.ts";
import type { NetworkSettings } from "../plan/start-options.ts";
import { type FormatDifference, RECORD_VERSION, storedRecord } from "./record-format.ts";

/** What was started from a network folder. Commands change it only while they hold the run lock. */
export interface RunRecord {
  readonly version: typeof RECORD_VERSION;
  readonly deployment: DeploymentMode;
  readonly settings: NetworkSettings;
  readonly chain: Omit<MonitoredNetwork, "nodes" | "partition">;
  /** Every node of the network, started or not. */
  readonly nodes: readonly RecordedNode[];
  /** The nodes and sidecars that were started and not stopped since. They may have ended. */
  readonly services: readonly ServiceRecord[];
  readonly engine?: EngineAddress;
  /** Present when the services run on remote hosts. */
  readonly remote?: Fleet;
  readonly partition?: MonitoredNetwork["partition"];
  /** The rules were made through sudo, so they must be removed that way. */
  readonly partitionWithSudo?: boolean;
}

export interface RecordedNode
  extends Omit<MonitoredNode, "lifecycle" | "isStopped" | "startedAt" | "resumedAt" | "exitReason"> {
  /** Where its peers reach it. */
  readonly p2p: { readonly host: string; readonly ports: readonly number[] };
}

export interface ServiceRecord {
  readonly name: string;
  readonly spec: ServiceSpec;
  /** Shared by the services of one start, which one supervisor looks after. */
  readonly launchId: string;
  /** Unix milliseconds. */
  readonly startedAt: number;
  /** When it was last resumed, or its partition healed. */
  readonly resumedAt?: number;
  /** The registry's digest, or the image's id when it was built locally. */
  readonly imageDigest?: string;
  /** Where this start's output begins in the log files, for a local service. */
  readonly logOffsets?: LogOffsets;
  /** When this process ends, the service is stopped. */
  readonly owner?: ProcessId;
  readonly supervisor?: ProcessId;
  /** The command that is still busy starting it. */
  readonly starter?: ProcessId;
  /** Set before a command ends the service, so that nobody takes that for a crash. */
  readonly intent?: "stopping" | "killed";
  /** Where a sidecar listens. */
  readonly url?: string;
  /** What a restart repeats. */
  readonly request?: NodeRequest;
  /** The same for a remote sidecar: the variables that it was started with. */
  readonly variables?: Variables;
}

export const newLaunchId = (): string => randomUUID().slice(0, 8);

export function recordFile(layout: Layout): string {
  return join(layout.stateDir, "run.json");
}

// This does not compile if a field is added or renamed in the types above and not in record-format.ts.
type None<Fields extends never> = Fields;
export type FieldsOutsideTheFormat = None<FormatDifference<RunRecord>>;

// The record is read several times a second, and seldom changes.
let lastRead: { text: string; record: RunRecord } | undefined;

export function readRecord(layout: Layout): RunRecord | undefined {
  const file = recordFile(layout);
  try {
    const text = readFileSync(file, "utf8");
    if (text !== lastRead?.text) lastRead = { text, record: parseRecord(text, file) };
    return lastRead.record;
  } catch (error) {
    if (systemCodeOf(error) === "ENOENT") return undefined;
    throw error;
  }
}

function parseRecord(text: string, file: string): RunRecord {
  const damaged = (detail: string): SpinNodeError =>
    new SpinNodeError("stored-data-unreadable", {
      reason: `${file} is damaged (${detail}).`,
      fix: `Delete it, then run ${suggestCommand("--stop")}.`,
    });
  let stored: RunRecord | null;
  try {
    stored = JSON.parse(text);
  } catch {
    throw damaged("it is not JSON");
  }
  if (Number(stored?.version) > RECORD_VERSION) {
    throw new SpinNodeError("stored-data-unreadable", {
      reason: `${file} is from a newer spin-node (format ${stored?.version}; this one knows ${RECORD_VERSION}).`,
      fix: "Upgrade spin-node.",
    });
  }
  const { data, error } = storedRecord.safeParse(stored);
  if (!data) throw damaged(`${formatPath(error.issues[0]?.path as Path) || "its content"} is missing or wrong`);
  // The schema's own output would drop the fields that a later release added to this version.
  return stored ?? data;
}

/** For commands that act on started nodes. */
export function requireRecord(layout: Layout): RunRecord {
  const record = readRecord(layout);
  if (record) return record;
  const fix = `Start it with ${suggestCommand("--node", "all", "--generateGenesis")}, or name another with NETWORK_DIR.`;
  throw new SpinNodeError("not-running", { reason: `Nothing has been started from ${layout.networkDir}.`, fix });
}

export function writeRecord(layout: Layout, record: RunRecord): void {
  replaceJson(recordFile(layout), `${JSON.stringify(record, null, 2)}\n`);
}

export function updateRecord(layout: Layout, change: (record: RunRecord) => Partial<RunRecord>): void {
  const record = readRecord(layout);
  if (record) writeRecord(layout, { ...record, ...change(record) });
}

export function updateServices(layout: Layout, names: readonly string[], change: Partial<ServiceRecord>): void {
  updateRecord(layout, ({ services }) => ({
    services: services.map((service) => (names.includes(service.name) ? { ...service, ...change } : service)),
  }));
}

export function servicesNamed(record: RunRecord | undefined, names: readonly string[]): ServiceRecord[] {
  return record?.services.filter((service) => names.includes(service.name)) ?? [];
}

export function nodesNamed(record: RunRecord | undefined, names: readonly string[]): RecordedNode[] {
  return record?.nodes.filter((node) => names.includes(node.name)) ?? [];
}

export function nodeServices(record: RunRecord | undefined): ServiceRecord[] {
  return record?.services.filter((service) => service.spec.role === "node") ?? [];
}

export function isBeingStarted({ starter }: ServiceRecord): boolean {
  return starter !== undefined && isAlive(starter);
}

export function isSupervised({ supervisor }: ServiceRecord): boolean {
  return supervisor !== undefined && isAlive(supervisor);
}

/** A service whose owner was killed. Its supervisor is about to stop it, unless that was killed too. */
export function isOrphan({ owner }: ServiceRecord): boolean {
  return owner !== undefined && !isAlive(owner);
}

export interface Host {
  /** The SSH address, with its port when the config gives one. */
  readonly name: string;
  readonly address: string;
  /** When absent, the user's SSH config decides. */
  readonly user?: string;
  readonly port?: number;
  /** A loopback row without `ssh:` is this machine, and needs no login. */
  readonly isLocal?: boolean;
  readonly isTooling?: boolean;
  /** The nodes and sidecars that belong on this host. */
  readonly services: readonly string[];
}

/** How to reach a network's hosts. Part of the run record's format. */
export interface Fleet {
  readonly root: string;
  readonly sshKey?: string;
  readonly hosts: readonly Host[];
}

export type Groups = readonly (readonly string[])[];

export type LogOffsets = Readonly<Record<"stdout" | "stderr", number>>;

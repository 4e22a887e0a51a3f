import { randomUUID } from "node:crypto";
import { dirname } from "node:path";
import { replaceJson } from "../../base/atomic-file.ts";
import { SpinNodeError } from "../../base/errors.ts";
import { isAlive } from "../../base/processes/process-identity.ts";
import { suggestCommand } from "../../base/suggest-command.ts";
import type { Layout } from "../context.ts";
import type { FolderIdentity, Relation } from "./folder-identity.ts";
import { folderIdOf, realPathOf, relationTo } from "./folder-identity.ts";
import { layoutOf } from "./layout.ts";
import { readStoredRecord, recordFile } from "./record-file.ts";
import type { RecordedNode, RunRecord, ServiceRecord } from "./record-types.ts";

export const newLaunchId = (): string => randomUUID().slice(0, 8);

const recordsInMemory = new WeakMap<Layout, RunRecord>();

/** A layout whose record is this one, whatever the folder holds. It is for commands that change nothing. */
export function layoutWithRecord(layout: Layout, record: RunRecord): Layout {
  const copy = { ...layout };
  recordsInMemory.set(copy, record);
  return copy;
}

/** In a renamed folder the record has the new paths. In a copy it has no services, because they are the original's. */
export function readRecord(layout: Layout): RunRecord | undefined {
  const record = recordsInMemory.get(layout) ?? readStoredRecord(layout);
  const folder = record && folderOf(record);
  if (!record || !folder || recordsInMemory.has(layout)) return record;
  const relation = relationOf(record, folder, layout);
  const here = folder.path === layout.networkDir ? record : withPathsMoved(record, folder.path, layout.networkDir);
  if (!relation.isCopy) return here;
  if (relation.original && realPathOf(layoutOf(relation.original).stateDir) === realPathOf(layout.stateDir)) {
    throw new SpinNodeError("name-taken", {
      reason: `${layout.dataDir} is the data folder of the network in ${relation.original}.`,
      fix: "Remove that link, or point it at a folder of its own.",
    });
  }
  return { ...here, services: [], partition: undefined, remote: undefined };
}

/** For a copy: where the original is, and the launches that it had made when it was copied. */
export function originalOf(layout: Layout): { path: string; launchIds: string[] } | undefined {
  const record = readStoredRecord(layout);
  const folder = record && folderOf(record);
  const relation = folder && relationOf(record, folder, layout);
  if (!relation?.isCopy || !relation.original) return undefined;
  const services = [record, readStoredRecord(layoutOf(relation.original))].flatMap((each) => each?.services ?? []);
  return { path: relation.original, launchIds: services.map(({ launchId }) => launchId) };
}

/** Release 0.1.0 did not record its folder, but a local node's data is in it. */
function folderOf(record: RunRecord): FolderIdentity | undefined {
  const dataDir = nodeServices(record).find(({ supervisor }) => supervisor)?.spec.dataDir;
  return record.folder ?? (dataDir === undefined ? undefined : { path: dirname(dirname(dataDir)) });
}

function relationOf({ services }: RunRecord, folder: FolderIdentity, { networkDir }: Layout): Relation {
  return relationTo(
    folder,
    networkDir,
    services.flatMap(({ supervisor }) => supervisor ?? []),
  );
}

function withPathsMoved(record: RunRecord, from: string, to: string): RunRecord {
  const move = (_key: string, value: unknown): unknown =>
    typeof value === "string" && `${value}/`.startsWith(`${from}/`) ? to + value.slice(from.length) : value;
  // The paths on remote hosts stay, even if a host is this machine.
  const services = record.remote
    ? record.services.map((service) => ({ ...service, request: moved(service.request) }))
    : moved(record.services);
  return { ...moved(record), services, remote: record.remote };

  function moved<T>(value: T): T {
    return value && JSON.parse(JSON.stringify(value), move);
  }
}

/** For commands that act on started nodes. */
export function requireRecord(layout: Layout): RunRecord {
  const record = readRecord(layout);
  if (record) return record;
  const fix = `Start it with ${suggestCommand("--node", "all", "--generateGenesis")}, or name another with NETWORK_DIR.`;
  throw new SpinNodeError("not-running", { reason: `Nothing has been started from ${layout.networkDir}.`, fix });
}

export function writeRecord(layout: Layout, record: RunRecord): void {
  const folder = { path: layout.networkDir, id: folderIdOf(layout.networkDir) };
  replaceJson(recordFile(layout), `${JSON.stringify({ ...record, folder }, null, 2)}\n`);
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

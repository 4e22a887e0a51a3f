// The last start of each service that has left the run record.

import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Layout } from "../context.ts";
import { RECORD_VERSION, storedService } from "./record-format.ts";
import type { RunRecord, ServiceRecord } from "./record-types.ts";

const folderOf = (layout: Layout): string => join(layout.stateDir, `stopped.v${RECORD_VERSION}`);

export function keepStopped(layout: Layout, services: readonly ServiceRecord[]): void {
  try {
    mkdirSync(folderOf(layout), { recursive: true });
    for (const service of services)
      writeFileSync(join(folderOf(layout), `${service.name}.json`), JSON.stringify(service), { mode: 0o600 });
  } catch {
    // A stop must work on a full disk.
  }
}

export function wasStopped(layout: Layout, name: string): boolean {
  return existsSync(join(folderOf(layout), `${name}.json`));
}

export function readStopped(layout: Layout): ServiceRecord[] {
  const names = existsSync(folderOf(layout)) ? readdirSync(folderOf(layout)) : [];
  return names.flatMap((name) => {
    try {
      return [storedService.parse(JSON.parse(readFileSync(join(folderOf(layout), name), "utf8")))];
    } catch {
      return [];
    }
  });
}

/** For planning a start: the record, with the last run of each stopped service among its services. */
export function withStopped(layout: Layout, record: RunRecord | undefined): RunRecord | undefined {
  if (!record) return undefined;
  const stopped = readStopped(layout).filter(({ name }) => !record.services.some((service) => service.name === name));
  return { ...record, services: [...record.services, ...stopped] };
}

import { existsSync } from "node:fs";
import { messageOf } from "../../base/errors.ts";
import { ConfigError, loadNetwork } from "../../config/load.ts";
import type { Network } from "../../config/network.ts";
import type { Context } from "../context.ts";
import { namesOf } from "../plan/service.ts";
import { readRecord } from "../state/record.ts";
import type { RunRecord, ServiceRecord } from "../state/record-types.ts";
import { readStopped } from "../state/stopped.ts";
import { type Scrub, scrubberFor } from "./scrubber.ts";
import { findSecrets } from "./secrets.ts";

/** A network folder's last run. Whatever cannot be read is left out, and `notes` says why. */
export interface LastRun {
  readonly record?: RunRecord;
  readonly network?: Network;
  /** The latest start of each node and sidecar, stopped or not. */
  readonly services: readonly ServiceRecord[];
  readonly scrub: Scrub;
  readonly notes: string[];
}

export async function tryOrNote<T>(notes: string[], what: string, work: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    // A config error quotes the config's values, which may be secret. Give only its line numbers.
    const lines = error instanceof ConfigError && error.problems.map(({ line }) => line).join(", ");
    notes.push(`${what}: ${lines ? `it has mistakes (line ${lines}); see \`spin-node validate\`.` : messageOf(error)}`);
    return undefined;
  }
}

export async function readLastRun(context: Context): Promise<LastRun> {
  const { layout } = context;
  const notes: string[] = [];
  const record = await tryOrNote(notes, "The run record is left out", () => readRecord(layout));
  const file = record?.settings.configFile ?? layout.configFile;
  const network = await tryOrNote(notes, "The config is left out", () => loadNetwork(file, record?.settings));
  const all = [...readStopped(layout), ...(record?.services ?? [])];
  const configFiles = [file, ...all.flatMap(({ request }) => request?.guestFile ?? [])].filter(existsSync);
  const scrub = scrubberFor(findSecrets(context, { configFiles, network, services: all }));
  const isCurrent = ({ name, spec }: ServiceRecord): boolean =>
    spec.role === "sidecar" || namesOf(record?.nodes ?? []).includes(name);
  const services = [...new Map(all.filter(isCurrent).map((service) => [service.name, service])).values()];
  return { record, network, services, scrub, notes };
}

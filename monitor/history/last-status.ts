// A simulation's nodes cannot be asked from outside, so its monitor leaves its latest status in the state folder.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { replaceJson } from "../../base/atomic-file.ts";
import type { Status } from "../status.ts";

const fileIn = (stateDir: string): string => join(stateDir, "last-status.json");

export function writeLastStatus(stateDir: string, genesisRoot: string, status: Status): void {
  replaceJson(fileIn(stateDir), JSON.stringify({ genesisRoot, status }));
}

/** Undefined unless the folder has one of this chain. */
export function readLastStatus(stateDir: string, genesisRoot: string | null | undefined): Status | undefined {
  try {
    const stored = JSON.parse(readFileSync(fileIn(stateDir), "utf8"));
    return stored.genesisRoot === genesisRoot ? stored.status : undefined;
  } catch {
    return undefined;
  }
}

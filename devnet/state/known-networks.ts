// Where networks were started from. These notes only say where to look: the machines say what runs.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { isAbsolute, join } from "node:path";
import type { Context, Variables } from "../context.ts";
import { layoutOf } from "./layout.ts";
import { readRecord } from "./record.ts";

function notesFolder({ XDG_STATE_HOME = "", HOME }: Variables): string {
  const stateHome = isAbsolute(XDG_STATE_HOME) ? XDG_STATE_HOME : join(HOME || homedir(), ".local/state");
  return join(stateHome, "spin-node/networks");
}

const noteOf = (variables: Variables, networkDir: string): string =>
  join(notesFolder(variables), createHash("sha256").update(networkDir).digest("hex").slice(0, 16));

/** Adds this folder, and drops those from which nothing is started any more. */
export function noteNetwork({ layout, variables }: Context): void {
  try {
    mkdirSync(notesFolder(variables), { recursive: true, mode: 0o700 });
    writeFileSync(noteOf(variables, layout.networkDir), layout.networkDir);
    for (const dir of knownNetworkDirs(variables)) if (isIdle(dir)) rmSync(noteOf(variables, dir), { force: true });
  } catch {
    // A start must work without a home folder. `ps` still finds local networks by their processes and containers.
  }
}

function isIdle(networkDir: string): boolean {
  try {
    return !readRecord(layoutOf(networkDir))?.services.length;
  } catch {
    return false;
  }
}

export function knownNetworkDirs(variables: Variables): string[] {
  const folder = notesFolder(variables);
  return (existsSync(folder) ? readdirSync(folder) : []).flatMap((name) => {
    try {
      return readFileSync(join(folder, name), "utf8") || [];
    } catch {
      return [];
    }
  });
}

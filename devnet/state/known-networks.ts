// Where networks were started from. These notes only say where to look: the machines say what runs.

import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, isAbsolute, join } from "node:path";
import type { Context, Variables } from "../context.ts";
import { folderIdOf } from "./folder-identity.ts";
import { layoutOf } from "./layout.ts";
import { readRecord } from "./record.ts";

function notesFolder({ XDG_STATE_HOME = "", HOME }: Variables): string {
  const stateHome = isAbsolute(XDG_STATE_HOME) ? XDG_STATE_HOME : join(HOME || homedir(), ".local/state");
  return join(stateHome, "spin-node/networks");
}

/** Adds this folder, and drops those from which nothing is started any more. A note is named for the folder's inode. */
export function noteNetwork({ layout: { networkDir }, variables }: Context): void {
  const folder = notesFolder(variables);
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    writeFileSync(join(folder, folderIdOf(networkDir) ?? "unknown"), networkDir);
    for (const id of readdirSync(folder))
      if (isIdle(folderNoted(folder, id))) rmSync(join(folder, id), { force: true });
  } catch {
    // A start must work without a home folder. `ps` still finds local networks by their processes and containers.
  }
}

function isIdle(networkDir: string | undefined): boolean {
  try {
    return networkDir === undefined || !readRecord(layoutOf(networkDir))?.services.length;
  } catch {
    return false;
  }
}

/** Follows a rename inside the same parent folder. */
function folderNoted(folder: string, id: string): string | undefined {
  try {
    const path = readFileSync(join(folder, id), "utf8");
    if (folderIdOf(path) === id) return path;
    const siblings = readdirSync(dirname(path)).map((name) => join(dirname(path), name));
    return siblings.find((sibling) => folderIdOf(sibling) === id) ?? path;
  } catch {
    return undefined;
  }
}

export function knownNetworkDirs(variables: Variables): string[] {
  const folder = notesFolder(variables);
  return (existsSync(folder) ? readdirSync(folder) : []).flatMap((id) => folderNoted(folder, id) ?? []);
}

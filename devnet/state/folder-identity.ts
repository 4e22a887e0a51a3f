// Tells a network's folder from a copy of it. Both have the same files, but only the original has the same inode.
import { realpathSync, statSync } from "node:fs";
import { isAlive, type ProcessId } from "../../base/processes/process-identity.ts";

export interface FolderIdentity {
  readonly path: string;
  /** `DEVICE-INODE`. Release 0.1.0 did not record it. */
  readonly id?: string;
}

export function folderIdOf(path: string): string | undefined {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return `${dev}-${ino}`;
  } catch {
    return undefined;
  }
}

export function realPathOf(path: string): string | undefined {
  try {
    return realpathSync.native(path);
  } catch {
    return undefined;
  }
}

/** For a copy, `original` is where the original is now, if it can be found. */
export type Relation = { readonly isCopy: false } | { readonly isCopy: true; readonly original?: string };

/** What `networkDir` is to the folder that wrote a record. */
export function relationTo(recorded: FolderIdentity, networkDir: string, supervisors: readonly ProcessId[]): Relation {
  const ownId = folderIdOf(networkDir);
  const id = recorded.id ?? folderIdOf(recorded.path);
  if (id === undefined || id === ownId) return { isCopy: false };
  // A supervisor works in its network's folder, so it shows where a renamed original has gone.
  const workingDirs = supervisors.filter(isAlive).flatMap(({ pid }) => realPathOf(`/proc/${pid}/cwd`) ?? []);
  const original = [recorded.path, ...workingDirs].find((path) => folderIdOf(path) === id);
  if (original) return { isCopy: true, original };
  // Some file systems number their inodes anew at each mount, and a move to another disk gives a new one.
  const isSameDisk = id.split("-")[0] === ownId?.split("-")[0];
  return { isCopy: isSameDisk && recorded.path !== networkDir };
}

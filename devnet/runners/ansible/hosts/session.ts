import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Link } from "./ssh.ts";

/** One command's work on the hosts. */
export interface Session extends Link {
  /** A private folder that is deleted when the command ends. */
  readonly scratch: string;
  /** Ansible's check mode: nothing is changed. */
  readonly isCheck?: boolean;
  readonly verbose?: boolean;
}

/** Runs `work` with a session. Afterwards it removes the session's files, which hold secrets. */
export async function withSession<T>(
  start: Omit<Session, "scratch" | "scratchKnownHosts">,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const scratch = mkdtempSync(join(tmpdir(), "spin-node-ansible-"));
  try {
    return await work({
      ...start,
      scratch,
      scratchKnownHosts: start.isCheck ? join(scratch, "known_hosts") : undefined,
    });
  } finally {
    rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
  }
}

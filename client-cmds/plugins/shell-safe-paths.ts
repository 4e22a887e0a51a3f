import { createHash } from "node:crypto";
import { lstat, mkdir, symlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { SpinNodeError, systemCodeOf } from "../../base/errors.ts";

// lean-quickstart's scripts leave paths unquoted, so they only get paths that a shell reads as one word.

const isShellSafe = (path: string): boolean => /^[\w@%+,./-]+$/.test(path);

export function shellSafeTempDir(): string {
  return isShellSafe(tmpdir()) ? tmpdir() : "/tmp";
}

/** The path itself if it is safe, else the path of a link to it. */
export function shellSafePath(path: string): string {
  if (isShellSafe(path)) return path;
  const name = createHash("sha256").update(path).digest("hex").slice(0, 16);
  return join(shellSafeTempDir(), `spin-node-links-${process.getuid?.()}`, name);
}

/** Makes the link that `shellSafePath` names. It is never removed, because the script may write its path into the node's files. */
export async function makeShellSafeLink(path: string): Promise<string> {
  const link = shellSafePath(path);
  if (link === path) return path;
  const folder = dirname(link);
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const found = await lstat(folder);
  if (!found.isDirectory() || found.uid !== process.getuid?.() || (found.mode & 0o022) !== 0) {
    const reason = `${folder} is not a private folder of yours.`;
    throw new SpinNodeError("permission-denied", { reason, fix: "Remove it, or set TMPDIR to another folder." });
  }
  await symlink(path, link).catch((error) => {
    if (systemCodeOf(error) !== "EEXIST") throw error;
  });
  return link;
}

import { createHash } from "node:crypto";
import { lstat, mkdir, symlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { SpinNodeError, systemCodeOf } from "../../base/errors.ts";

// lean-quickstart's scripts leave paths unquoted, so they only get paths that a shell takes as one plain word.

const isPlain = (path: string): boolean => /^[\w@%+,./-]+$/.test(path);

export function plainTempDir(): string {
  return isPlain(tmpdir()) ? tmpdir() : "/tmp";
}

/** The path itself, or the place of a link to it. */
export function plainPathOf(path: string): string {
  if (isPlain(path)) return path;
  const name = createHash("sha256").update(path).digest("hex").slice(0, 16);
  return join(plainTempDir(), `spin-node-links-${process.getuid?.()}`, name);
}

/** Makes that link. It stays, because the script may write its path into the node's files. */
export async function linkPlainly(path: string): Promise<string> {
  const link = plainPathOf(path);
  if (link === path) return path;
  const folder = dirname(link);
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const found = await lstat(folder);
  if (!found.isDirectory() || found.uid !== process.getuid?.() || (found.mode & 0o022) !== 0) {
    const message = `${folder} is not a private folder of yours. Remove it, or set TMPDIR to another folder.`;
    throw new SpinNodeError("permission-denied", message);
  }
  await symlink(path, link).catch((error) => {
    if (systemCodeOf(error) !== "EEXIST") throw error;
  });
  return link;
}

import { realpath } from "node:fs/promises";
import { extname, join, sep } from "node:path";
import { MB, readLimited } from "../../base/files/read-limited.ts";

const MAX_STATIC_BYTES = 50 * MB;
const TYPES: Readonly<Record<string, string>> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".json": "application/json",
  ".txt": "text/plain; charset=utf-8",
  ".svg": "image/svg+xml",
  ".png": "image/png",
  ".ico": "image/x-icon",
};

/** The file of `dir` at a decoded URL path. A link that leads out of the folder is not followed. */
export async function readStatic(dir: string, path: string): Promise<{ type: string; body: Buffer } | undefined> {
  try {
    const wanted = join(dir, path.endsWith("/") ? `${path}index.html` : path);
    const [root, file] = await Promise.all([realpath(dir), realpath(wanted)]);
    if (!file.startsWith(root + sep)) return undefined;
    return { type: TYPES[extname(wanted)] ?? "application/octet-stream", body: readLimited(file, MAX_STATIC_BYTES) };
  } catch {
    return undefined;
  }
}

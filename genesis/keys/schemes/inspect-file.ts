import { systemCodeOf } from "../../../base/errors.ts";
import { type Depth, faultOf, type KeyFacts } from "../key.ts";
import { withSecretKey } from "../store/folder.ts";
import { inspectKey } from "./schemes.ts";

export interface FileFacts extends KeyFacts {
  readonly size: number;
}

/** Also what a worker thread of `keys verify` runs. */
export default function inspectFile({ path, depth }: { path: string; depth: Depth }): FileFacts {
  try {
    return withSecretKey(path, (bytes) => ({ size: bytes.size, ...inspectKey(bytes, depth) }));
  } catch (error) {
    const code = systemCodeOf(error);
    const unreadable = code === "EISDIR" || code === "ENOENT" ? "is not a file" : code && `cannot be read (${code})`;
    return { size: 0, kind: "unknown", fault: unreadable ?? faultOf(error) };
  }
}

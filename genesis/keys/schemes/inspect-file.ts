import { systemCodeOf } from "../../../base/errors.ts";
import { type CheckLevel, type KeyInfo, problemOf } from "../key.ts";
import { withSecretKey } from "../store/folder.ts";
import { inspectKey } from "./schemes.ts";

export interface KeyFileInfo extends KeyInfo {
  readonly size: number;
}

/** Also what a worker thread of `keys verify` runs. */
export default function inspectFile({ path, check }: { path: string; check: CheckLevel }): KeyFileInfo {
  try {
    return withSecretKey(path, (bytes) => ({ size: bytes.size, ...inspectKey(bytes, check) }));
  } catch (error) {
    const code = systemCodeOf(error);
    const unreadable = code === "EISDIR" || code === "ENOENT" ? "is not a file" : code && `cannot be read (${code})`;
    return { size: 0, kind: "unknown", problem: unreadable ?? problemOf(error) };
  }
}

import { messageOf, SpinNodeError } from "../../base/errors.ts";
import { readLimited } from "../../base/files/read-limited.ts";

export function readPlugin(file: string): string {
  try {
    return readLimited(file).toString();
  } catch (error) {
    throw new SpinNodeError("invalid-plugin", `${file}: cannot read this plugin (${messageOf(error)}).`);
  }
}

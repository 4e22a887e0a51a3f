import { readFile } from "node:fs/promises";
import { messageOf, SpinNodeError } from "../../base/errors.ts";

export async function readPlugin(file: string): Promise<string> {
  try {
    return await readFile(file, "utf8");
  } catch (error) {
    throw new SpinNodeError("invalid-plugin", `${file}: cannot read this plugin (${messageOf(error)}).`);
  }
}

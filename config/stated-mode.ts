import { readFileSync, statSync } from "node:fs";
import { MAX_FILE_BYTES } from "../base/files/read-limited.ts";
import type { DeploymentMode } from "./choices.ts";
import { decodeText } from "./yaml/text-file.ts";

const SAYS_ANSIBLE = /\bdeployment_mode["']?\s*:\s*(?:&\S+\s+)?(?:["']\s*)?ansible/i;

/** A config's `deployment_mode`, for commands that must work when the rest of the file is broken, or absent. */
export function statedMode(file: string): DeploymentMode {
  try {
    const found = statSync(file);
    const text = found.isFile() && found.size <= MAX_FILE_BYTES ? decodeText(readFileSync(file)) : "";
    return SAYS_ANSIBLE.test(text.replaceAll(/(?<!\S)#.*/g, "")) ? "ansible" : "local";
  } catch {
    return "local";
  }
}

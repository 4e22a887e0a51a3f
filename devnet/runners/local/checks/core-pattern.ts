import { readFileSync } from "node:fs";
import type { CheckResult } from "../../shared/check-result.ts";
import { ok, skipped, warning } from "../../shared/check-result.ts";

const FIX = "Run `sudo sysctl kernel.core_pattern=core.%e.%p`, which holds until the next boot.";

export function readCorePattern(): string | undefined {
  try {
    return readFileSync("/proc/sys/kernel/core_pattern", "utf8").trim();
  } catch {
    return undefined;
  }
}

/** The pattern belongs to the kernel, so containers share it. It is a problem only when dumps are wanted. */
export function checkCorePattern(pattern: string | undefined, areWanted: boolean): CheckResult {
  if (pattern === undefined) return skipped("Only Linux has a core pattern that can be read here.");
  const fault = (message: string): CheckResult =>
    areWanted ? warning(message, FIX) : skipped(`${message} That matters only with --coreDumps.`);
  if (pattern === "") return fault("The core pattern is empty, so a dump may not be written.");
  if (/^[|@]/.test(pattern))
    return fault(`Core dumps go to ${pattern.replace(/^[|@]+\s*/, "").split(" ")[0]}, not to the node's folder.`);
  if (pattern.includes("/")) return fault(`Core dumps go to ${pattern}, which for a container is a path inside it.`);
  return ok(`A dump is written as "${pattern}" in the node's working folder.`);
}

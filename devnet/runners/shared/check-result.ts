import type { Explanation } from "../../../base/errors.ts";
import { suggestCommand } from "../../../base/suggest-command.ts";
export type RunnerCheckName = "images" | "binaries" | "ports" | "ansible" | "core-pattern";
export type CheckName = "config" | "engine" | "host-networking" | "disk" | "memory" | "shadow" | RunnerCheckName;
/** `error`: a start would fail. `skipped`: this network does not need it, or an earlier check has failed. */
export type CheckResult =
  | { readonly status: "ok" | "skipped"; readonly message: string; readonly fix?: undefined }
  | { readonly status: "warning" | "error"; readonly message: string; readonly fix: string };

export type Check = CheckResult & { readonly name: CheckName };

export const ok = (message: string): CheckResult => ({ status: "ok", message });
export const skipped = (message: string): CheckResult => ({ status: "skipped", message });
export const warning = (message: string, fix: string): CheckResult => ({ status: "warning", message, fix });
export const failure = (message: string, fix: string): CheckResult => ({ status: "error", message, fix });

export function failureOf({ reason, fix }: Explanation): CheckResult {
  return failure(reason, fix ?? `Fix that, then run ${suggestCommand("doctor")} again.`);
}

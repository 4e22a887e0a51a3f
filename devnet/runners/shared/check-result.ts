export type CheckName =
  | "config"
  | "engine"
  | "host-networking"
  | "images"
  | "binaries"
  | "ports"
  | "disk"
  | "memory"
  | "ansible"
  | "core-pattern";

/** `error`: a start would fail. `skipped`: this network does not need it, or an earlier check has failed. */
export type Verdict =
  | { readonly status: "ok" | "skipped"; readonly message: string; readonly fix?: undefined }
  | { readonly status: "warning" | "error"; readonly message: string; readonly fix: string };

export type Check = Verdict & { readonly name: CheckName };

export const ok = (message: string): Verdict => ({ status: "ok", message });
export const skipped = (message: string): Verdict => ({ status: "skipped", message });
export const warning = (message: string, fix: string): Verdict => ({ status: "warning", message, fix });
export const failure = (message: string, fix: string): Verdict => ({ status: "error", message, fix });

export const GIB = 2 ** 30;

export function formatBytes(bytes: number): string {
  return bytes < GIB ? `${Math.round(bytes / 2 ** 20)} MiB` : `${(bytes / GIB).toFixed(1)} GiB`;
}

/** Our errors end with their fix, as a line or a sentence of its own. */
export function causeAndFix(message: string): [cause: string, fix: string] {
  const [, cause = message, fix = "Mend that, then run `spin-node doctor` again."] =
    /^(.+)\n(.+)$/s.exec(message) ?? /^(.+\.) ([A-Z].+)$/.exec(message) ?? [];
  return [cause, fix];
}

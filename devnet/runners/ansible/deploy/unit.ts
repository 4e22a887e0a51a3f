import { GRACE_SECONDS } from "../../../../base/processes/signals.ts";
import type { ServiceSpec } from "../../../plan/service.ts";

export const unitNameOf = (spec: ServiceSpec): string => `spin-node-${spec.containerName}.service`;

/** One word of a unit file. There `%` begins a specifier, and a backslash an escape. */
function word(text: string): string {
  const escaped = (character: string): string => `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`;
  return `"${text.replaceAll("%", "%%").replaceAll(/[^ -~\u0080-\uffff]|["\\;]/g, escaped)}"`;
}

/** `command` is the binary's path on the host. systemd expands `$` in arguments, but not in variables. */
export function renderUnit(spec: ServiceSpec, command: string): string {
  return [
    "[Unit]",
    `Description=Lean node ${spec.name}`,
    "Wants=network-online.target",
    "After=network-online.target",
    "StartLimitIntervalSec=0",
    "",
    "[Service]",
    `ExecStart=${[command, ...spec.args.map((arg) => arg.replaceAll("$", () => "$$"))].map(word).join(" ")}`,
    ...Object.entries(spec.env).map(([name, value]) => `Environment=${word(`${name}=${value}`)}`),
    `WorkingDirectory=${spec.dataDir.replaceAll("%", "%%")}`,
    "Restart=always",
    "RestartSec=2",
    `TimeoutStopSec=${GRACE_SECONDS}`,
    ...(spec.stopSignal ? [`KillSignal=${spec.stopSignal}`] : []),
    ...(spec.coreDumps ? ["LimitCORE=infinity"] : []),
    "",
    "[Install]",
    "WantedBy=multi-user.target",
    "",
  ].join("\n");
}

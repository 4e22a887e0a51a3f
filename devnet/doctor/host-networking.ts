import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import type { Variables } from "../context.ts";
import type { CheckResult } from "../runners/shared/check-result.ts";
import { failure, ok, warning } from "../runners/shared/check-result.ts";

/** The fields of the engine's `/info` that matter here. */
export interface EngineInfo {
  readonly ServerVersion?: string;
  readonly OperatingSystem?: string;
  readonly SecurityOptions?: readonly string[];
  readonly MemTotal?: number;
  readonly DockerRootDir?: string;
}

const DESKTOP_FIX =
  'In Docker Desktop 4.34 or later, tick Settings > Resources > Network > "Enable host networking", then "Apply and restart".';
const DESKTOP_FOLDERS = ["Library/Group Containers/group.com.docker", ".docker/desktop"];
const BINARY_FIX = "or run the nodes as binaries with --mode binary.";

function isOnThisMachine(host: string): boolean {
  return /^unix:|^\w+:\/\/(localhost|127\.[\d.]+|\[::1\])(:|\/|$)/.test(host);
}

/** Every container uses the host's network, so "the host" must be this machine. */
export function checkHostNetworking(
  host: string,
  info: EngineInfo,
  variables: Variables,
  platform: string,
): CheckResult {
  const system = info.OperatingSystem ?? "";
  if (!isOnThisMachine(host)) {
    return failure(
      `The engine at ${host} is on another machine, where neither this folder nor 127.0.0.1 is the same.`,
      "Point DOCKER_HOST or the Docker context at a local engine. For other machines, use --deploymentMode ansible.",
    );
  }
  if (system.includes("Docker Desktop")) {
    const isOn = desktopSetting(variables.HOME || homedir());
    if (isOn) return ok("Docker Desktop has host networking on.");
    return isOn === undefined
      ? warning("Docker Desktop has host networking off by default, and its settings cannot be read.", DESKTOP_FIX)
      : failure("Docker Desktop has host networking off, so no node's API or metrics can be reached.", DESKTOP_FIX);
  }
  if (info.SecurityOptions?.some((option) => option.includes("rootless"))) {
    return warning(
      "The engine is rootless. Its host network may be a namespace of its own, which this machine cannot reach.",
      `If the nodes run but do not answer, use the system's engine with --dockerWithSudo, ${BINARY_FIX}`,
    );
  }
  if (platform === "linux" || system.includes("OrbStack")) return ok("Containers share this machine's network.");
  return warning(
    `The engine runs in a virtual machine (${system}), which must forward the nodes' ports to this one.`,
    `If the nodes run but do not answer, use Docker Desktop with "Enable host networking", ${BINARY_FIX}`,
  );
}

/** The file's name and the key's case changed in Docker Desktop 4.35. A setting at its default may be left out. */
function desktopSetting(home: string): boolean | undefined {
  const files = DESKTOP_FOLDERS.flatMap((folder) =>
    ["settings-store.json", "settings.json"].map((name) => join(home, folder, name)),
  );
  for (const file of files) {
    try {
      const settings = JSON.parse(readFileSync(file, "utf8"));
      return (settings.HostNetworkingEnabled ?? settings.hostNetworkingEnabled) === true;
    } catch {
      // The next may be the one in use.
    }
  }
  return undefined;
}

import { posix } from "node:path";
import type { Architecture } from "../../../client-cmds/launch.ts";
import type { Placement } from "../../plan/plan.ts";
import type { NetworkSettings } from "../../plan/start-options.ts";

const DEFAULT_ROOT = "/opt/lean-quickstart";

/** The network's folder on every host. It is also the label by which its containers are known there. */
export function remoteRootOf({ remoteDir, prefix }: NetworkSettings): string {
  return remoteDir ?? (prefix ? `${DEFAULT_ROOT}-${prefix}` : DEFAULT_ROOT);
}

/** A host counts as amd64 until it has been asked. */
export function remotePlacement(
  settings: NetworkSettings,
  architectures: ReadonlyMap<string, Architecture> = new Map(),
): Placement {
  const root = remoteRootOf(settings);
  return {
    configDir: posix.join(root, "genesis"),
    dataDir: posix.join(root, "data"),
    isOnThisMachine: false,
    architectureOf: (address) => architectures.get(address) ?? "amd64",
    addressOf: ({ host }) => host,
  };
}

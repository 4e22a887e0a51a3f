import type { Architecture } from "../../../client-cmds/launch.ts";
import type { Context } from "../../context.ts";
import type { Placement } from "../../plan/plan.ts";
import { LOOPBACK } from "../../sidecars/plan.ts";
export function localPlacement({ layout }: Context, engineArchitecture?: Architecture): Placement {
  const architecture = engineArchitecture ?? (process.arch === "arm64" ? "arm64" : "amd64");
  return {
    configDir: layout.stagedDir,
    dataDir: layout.dataDir,
    isOnThisMachine: true,
    architectureOf: () => architecture,
    // The address in a node's row may belong to somebody else's server.
    addressOf: () => LOOPBACK.host,
  };
}

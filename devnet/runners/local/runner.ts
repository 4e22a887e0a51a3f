import type { Context } from "../../context.ts";
import type { Runner } from "../runner.ts";
import { localControl } from "./control.ts";
import { localPlacement } from "./placement.ts";
import { stopLocally } from "./stop.ts";
/** Binaries and containers on this machine. Each command loads only the steps that it needs. */
export function localRunner(context: Context): Runner {
  return {
    ...localControl(context),
    where: "on this machine",
    whereDetached: "in the background",
    supportsOwner: true,
    place: () => localPlacement(context),
    start: async (request) => (await import("./start.ts")).startLocally(context, request),
    // The plan already shows everything that a local start would do.
    dryRun: async () => {},
    stop: (names, options) => stopLocally(context, names, options),
    // Nodes on this machine belong to the folder that started them.
    findRun: async () => undefined,
    discover: async (asksEngine) => (await import("./discover.ts")).discoverLocally(context, asksEngine),
    examine: async (...args) => (await import("./checks/examine.ts")).examineLocally(context, ...args),
  };
}

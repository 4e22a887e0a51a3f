import type { ModuleDefinition } from "./module-client.ts";

export const BUILT_INS: ReadonlyMap<string, () => Promise<{ default: ModuleDefinition }>> = new Map([
  ["ethlambda", () => import("../ethlambda-cmd.ts")],
  ["gean", () => import("../gean-cmd.ts")],
  ["grandine", () => import("../grandine-cmd.ts")],
  ["lantern", () => import("../lantern-cmd.ts")],
  ["lighthouse", () => import("../lighthouse-cmd.ts")],
  ["nlean", () => import("../nlean-cmd.ts")],
  ["peam", () => import("../peam-cmd.ts")],
  ["qlean", () => import("../qlean-cmd.ts")],
  ["ream", () => import("../ream-cmd.ts")],
  ["sim", () => import("../sim-cmd.ts")],
  ["zeam", () => import("../zeam-cmd.ts")],
]);

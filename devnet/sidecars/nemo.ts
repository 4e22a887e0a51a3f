import type { PlannedNode } from "../plan/plan.ts";
import { isContainer } from "../plan/service.ts";
import { addressOf, type Sidecar, type SidecarDefaults, type SidecarHost, sidecarOf } from "./sidecar.ts";

export const NEMO: SidecarDefaults = {
  name: "nemo",
  title: "Nemo",
  image: "0xpartha/nemo:latest",
  port: 5455,
};

/** Nemo is an image and reads only real clients' blocks, so it starts only if a real client runs in Docker. */
export function wantsNemo({ variables }: Pick<SidecarHost, "variables">, plan: readonly PlannedNode[]): boolean {
  return (
    variables.NEMO_SYNC_DISABLED !== "1" && plan.some(({ client, spec }) => !client.isStandIn && isContainer(spec))
  );
}

/** The block explorer. Its database is in its data folder, which a new genesis empties. */
export function nemo(site: SidecarHost): Sidecar {
  const env = {
    LEAN_API_URL: site.record.nodes.map(({ apiUrl }) => apiUrl).join(","),
    NEMO_PORT: String(addressOf(site, NEMO).port),
    NEMO_DB_PATH: "/data/nemo.db",
    SYNC_INTERVAL_SEC: "4",
  };
  const resetsData = ["1", "true", "yes"].includes(site.variables.NEMO_RESET_DB ?? "");
  return { ...sidecarOf(site, NEMO, { env }), resetsData };
}

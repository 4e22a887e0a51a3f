import { createHash } from "node:crypto";
import { builtFile } from "../../../../base/package-paths.ts";
import type { Network } from "../../../../config/network.ts";
import type { Variables } from "../../../context.ts";
import type { PlannedNode } from "../../../plan/plan.ts";
import type { SidecarChoices } from "../../../plan/start-options.ts";
import { leanpointContainer, wantsCheckpointServer } from "../../../sidecars/checkpoint-server.ts";
import { nemo, wantsNemo } from "../../../sidecars/nemo.ts";
import type { Sidecar, SidecarHost } from "../../../sidecars/sidecar.ts";
import type { RunRecord } from "../../../state/record-types.ts";
import { filesOf } from "../deploy/images.ts";
import { remotePlacement, remoteRootOf } from "../placement.ts";

/** The whole network, as a sidecar sees it. */
export interface Watched {
  readonly network: Network;
  readonly record: RunRecord;
  readonly plan: readonly PlannedNode[];
}

/** The checkpoint server and Nemo. They are there for other machines to use, so they listen on every address. */
export function toolingSidecars(
  variables: Variables,
  { network, record, plan }: Watched,
  choices: SidecarChoices,
): Sidecar[] {
  const { dataDir } = remotePlacement(record.settings);
  const site: SidecarHost = {
    record,
    variables,
    host: network.tooling?.host ?? "",
    bind: "0.0.0.0",
    dataDir,
    cwd: remoteRootOf(record.settings),
  };
  return [
    ...(choices.checkpointServer && wantsCheckpointServer(site) ? [leanpointContainer(site, ownServerImage())] : []),
    ...(choices.explorer && wantsNemo(site, plan) ? [nemo(site)] : []),
  ];
}

/** Named for its content, so that one from an older spin-node is never used. */
function ownServerImage(): { image: string; buildContext: string } {
  const buildContext = builtFile("serve");
  const tag = createHash("sha256")
    .update(JSON.stringify(filesOf(buildContext)))
    .digest("hex")
    .slice(0, 12);
  return { image: `spin-node-serve:${tag}`, buildContext };
}

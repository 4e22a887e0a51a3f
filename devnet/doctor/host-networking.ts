import type { Context } from "../context.ts";
import { RELAY_IMAGE } from "../docker/bridge.ts";
import type { Engine } from "../docker/engine.ts";
import {
  checkBridge,
  HOST_NETWORK_FIX,
  refuseUnreachablePeers,
  refuseUnsharedFolder,
  separateNetworkNote,
  sharesHostNetwork,
} from "../docker/host-network.ts";
import { inspectImage } from "../docker/images.ts";
import { isContainer, type ServiceSpec } from "../plan/service.ts";
import { type CheckResult, ok, warning } from "../runners/shared/check-result.ts";

/** Whether containers can mount the network folder, and be reached from this machine. Throws the error that a start would. */
export async function checkHostNetworking(
  context: Context,
  engine: Engine,
  nodes: readonly ServiceSpec[],
): Promise<CheckResult> {
  await refuseUnsharedFolder(context, engine);
  if (await sharesHostNetwork(engine, context.variables)) return ok("Containers share this machine's network.");
  if (nodes.some(isContainer)) refuseUnreachablePeers(engine, nodes);
  const note = `${separateNetworkNote(engine)}, so containers use a bridge with published ports.`;
  if (!(await inspectImage(engine, RELAY_IMAGE)))
    return warning(
      `${note} Trying that needs the image ${RELAY_IMAGE}.`,
      `Start the network, which pulls it and checks. Or use the host network. ${HOST_NETWORK_FIX}`,
    );
  await checkBridge(context, engine, "never");
  return ok(`${note} A published port answered.`);
}

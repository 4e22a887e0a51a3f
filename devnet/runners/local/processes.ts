import { SpinNodeError } from "../../../base/errors.ts";
import { pollUntil } from "../../../base/poll.ts";
import { isPortFree } from "../../../base/ports.ts";
import type { ProcessId } from "../../../base/processes/process-identity.ts";
import type { ProcessTree } from "../../../base/processes/process-tree.ts";
import type { ServiceSpec } from "../../plan/service.ts";
import type { ServiceRecord } from "../../state/record-types.ts";

const PORT_TIMEOUT_MS = 2000;

/** Every binary gets this variable. Its children inherit it, so a stop finds them wherever they went. */
export const SERVICE_VARIABLE = "SPIN_NODE_SERVICE";

export const serviceIdOf = ({ launchId, name }: ServiceRecord): string => `${launchId}/${name}`;

export function processTreeOf(service: ServiceRecord, leader: ProcessId): ProcessTree {
  return { leader, variable: `${SERVICE_VARIABLE}=${serviceIdOf(service)}`, argument: service.spec.dataDir };
}

/** A port that stays busy after its node has ended shows that a part of the node was not found. */
export async function waitForFreePorts({ name, ports }: ServiceSpec): Promise<void> {
  for (const port of ports) {
    if (await pollUntil(() => isPortFree(port), { everyMs: 50, timeoutMs: PORT_TIMEOUT_MS })) continue;
    throw new SpinNodeError("port-busy", {
      reason: `${name} has ended, but its ${port.protocol.toUpperCase()} port ${port.port} is still in use.`,
      fix: `\`lsof -i :${port.port}\` names the process. End it if it belongs to the node.`,
    });
  }
}

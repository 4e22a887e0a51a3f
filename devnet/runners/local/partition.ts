import { processState } from "../../../base/process-identity.ts";
import type { Context } from "../../context.ts";
import type { Container } from "../../docker/containers.ts";
import { readObservation } from "../../state/observation.ts";
import { nodeServices, updateRecord } from "../../state/record.ts";
import type { ServiceRecord } from "../../state/record-types.ts";
import type { ServiceControl } from "../runner.ts";
import { applyPartition, countDropped, removeRules } from "../shared/partition/apply.ts";
import { healRules } from "../shared/partition/rules.ts";
import { refusePartitionOnBridge } from "./container-network.ts";
import { applyRules, firewallNeedsSudo, localFirewall } from "./firewall.ts";

type ContainerFinder = (
  services: readonly ServiceRecord[],
) => Promise<(service: ServiceRecord) => Container | undefined>;

export function localPartitions(
  context: Context,
  containerFinder: ContainerFinder,
): Pick<ServiceControl, "checkPartition" | "partition" | "heal"> {
  const { layout } = context;
  const firewall = localFirewall(context);
  return {
    async checkPartition() {
      await refusePartitionOnBridge(context);
      await applyRules(context, healRules(firewall.table), true);
    },

    async partition(request) {
      updateRecord(layout, () => ({ partitionWithSudo: firewallNeedsSudo(context) }));
      const services = nodeServices(request.record);
      const containerOf = await containerFinder(services);
      const processes = new Map<string, string>();
      for (const service of services) {
        const container = containerOf(service);
        const { process } = readObservation(layout, service);
        if (container?.state === "running" || container?.state === "paused")
          processes.set(service.name, `cgroup:${container.id}`);
        else if (process && processState(process) !== "ended") processes.set(service.name, `pid:${process.pid}`);
      }
      const knownByPortsOnly = await applyPartition(firewall, request, processes);
      return { knownByPortsOnly, droppedPackets: async () => (await countDropped(firewall)) ?? 0 };
    },

    async heal() {
      await removeRules(firewall);
      await firewall.runScript(["release", firewall.table]);
    },
  };
}

import { processState } from "../../../base/processes/process-identity.ts";
import type { Context } from "../../context.ts";
import type { Container } from "../../docker/containers.ts";
import { readObservation } from "../../state/observation.ts";
import { nodeServices, readRecord, updateRecord } from "../../state/record.ts";
import type { ServiceRecord } from "../../state/record-types.ts";
import type { ServiceControl } from "../runner.ts";
import { applyPartition, countDropped, removeRules } from "../shared/partition/apply.ts";
import { healRules, tableOf } from "../shared/partition/rules.ts";
import { refusePartitionOnBridge } from "./container-network.ts";
import { applyRules, firewallNeedsSudo, localFirewall, newTableOf } from "./firewall.ts";

type ContainerFinder = (
  services: readonly ServiceRecord[],
) => Promise<(service: ServiceRecord) => Container | undefined>;

export function localPartitions(
  context: Context,
  containerFinder: ContainerFinder,
): Pick<ServiceControl, "checkPartition" | "partition" | "heal"> {
  const { layout } = context;
  /** Where rules may be. Without a recorded table, 0.1.0 made them, or the record was deleted. */
  const tables = (): string[] => {
    const record = readRecord(layout);
    return record?.partition && record.partitionTable ? [record.partitionTable] : [newTableOf(layout), tableOf(layout)];
  };
  return {
    async checkPartition() {
      await refusePartitionOnBridge(context);
      await applyRules(context, healRules(newTableOf(layout)), true);
    },

    async partition(request) {
      const [table = "", ...older] = tables();
      const firewall = localFirewall(context, table);
      updateRecord(layout, () => ({ partitionWithSudo: firewallNeedsSudo(context), partitionTable: table }));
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
      for (const each of older) await applyRules(context, healRules(each));
      return { knownByPortsOnly, droppedPackets: async () => (await countDropped(firewall)) ?? 0 };
    },

    async heal() {
      for (const table of tables()) {
        const firewall = localFirewall(context, table);
        await removeRules(firewall);
        await firewall.runScript(["release", table]);
      }
    },
  };
}

// Containers that carry this network's label and are not in the record: it was deleted, or a tool's command was killed.
import { settleAll } from "../../../base/reporter.ts";
import type { Layout } from "../../context.ts";
import { type Container, listContainers, removeContainer } from "../../docker/containers.ts";
import type { Engine } from "../../docker/engine.ts";
import { isAbandonedTool } from "../../docker/image-tool.ts";
import { readRecord } from "../../state/record.ts";

export async function findStrays(
  layout: Layout,
  engine: Engine,
  isWanted: (name: string) => boolean,
): Promise<Container[]> {
  const containers = await listContainers(engine, layout.networkDir);
  // Read the record after the containers, because a start writes the record before it makes a container.
  const recorded = readRecord(layout)?.services ?? [];
  const isStray = ({ service, launchId }: Container): boolean =>
    service !== undefined &&
    isWanted(service) &&
    !recorded.some((known) => known.name === service && known.launchId === launchId);
  return containers.filter((container) => isStray(container) || isAbandonedTool(container));
}

export async function removeStrays(engine: Engine, strays: readonly Container[]): Promise<void> {
  await settleAll(strays.map(({ id }) => removeContainer(engine, id)));
}

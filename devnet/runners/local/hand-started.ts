// Teams start containers with `docker run --name NODE`, and expect `--stop` to remove them as lean-quickstart's does.

import { existsSync, realpathSync } from "node:fs";
import { loadNetwork } from "../../../config/load.ts";
import type { Context } from "../../context.ts";
import type { Container } from "../../docker/containers.ts";
import { containerNameOf } from "../../plan/plan.ts";
import { namesOf } from "../../plan/service.ts";
import type { NetworkSettings } from "../../plan/start-options.ts";
import type { RunRecord } from "../../state/record-types.ts";

/**
 * Of the containers that spin-node did not start, those that have a wanted node's name and mount a part of the network
 * folder. `service` is set to the node's name. One with the name but without such a mount gets a warning.
 */
export async function findHandStarted(
  { layout, reporter }: Context,
  unlabelled: readonly Container[],
  record: RunRecord | undefined,
  settings: NetworkSettings,
  isWanted: (name: string) => boolean,
): Promise<Container[]> {
  const folders = [layout.networkDir, layout.genesisDir, layout.dataDir].map(realPath);
  const usesFolder = ({ mounts }: Container): boolean =>
    mounts.some((source) => folders.some((folder) => `${realPath(source)}/`.startsWith(`${folder}/`)));
  // A stop must work with a broken config too.
  const network = await loadNetwork(settings.configFile ?? layout.configFile, settings).catch(() => undefined);
  const nodes = namesOf([...(record?.nodes ?? []), ...(network?.nodes ?? [])]).filter(isWanted);
  const prefixes = ["", settings.prefix ?? record?.settings.prefix];
  return unlabelled.flatMap((container) => {
    const { containerName } = container;
    const service = nodes.find((name) => prefixes.some((prefix) => containerNameOf(name, prefix) === containerName));
    if (service === undefined) return [];
    if (usesFolder(container)) return [{ ...container, service }];
    reporter.warn(
      `The container ${containerName} was left alone, because it mounts nothing from ${layout.networkDir}. \`docker rm -f ${containerName}\` removes it.`,
    );
    return [];
  });
}

/** Docker Desktop reports a Mac's folders under /host_mnt. */
function realPath(source: string): string {
  const path = source.replace(/^\/host_mnt(?=\/)/, "");
  return existsSync(path) ? realpathSync(path) : path;
}

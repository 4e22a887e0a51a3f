import { readFile } from "node:fs/promises";
import type Docker from "dockerode";
import { folderIdOf } from "../state/folder-identity.ts";
import { layoutOf } from "../state/layout.ts";
import { readRecord } from "../state/record.ts";
import { LABELS } from "./container-config.ts";
import type { Engine } from "./engine.ts";
import { ignoring } from "./engine.ts";

/** A label keeps the path that the folder had at the start. It may have been renamed since, and another put in its place. */
export async function ownContainers(
  engine: Engine,
  networkDir: string,
  containers: readonly Docker.ContainerInfo[],
): Promise<Docker.ContainerInfo[]> {
  const recorded = new Set(
    readRecord(layoutOf(networkDir))?.services.map(({ name, launchId }) => `${name} ${launchId}`),
  );
  const isOwn = async ({ Id, Labels }: Docker.ContainerInfo): Promise<boolean> => {
    if (recorded.has(`${Labels[LABELS.node]} ${Labels[LABELS.launch]}`)) return true;
    if (Labels[LABELS.network] !== networkDir) return false;
    const folderId = Labels[LABELS.folder];
    return folderId === undefined || folderId === folderIdOf(networkDir) || !(await hasLivingData(engine, Id));
  };
  const answers = await Promise.all(containers.map(isOwn));
  return containers.filter((_, place) => answers[place]);
}

/** Whether the folder that a running container has at /data still exists. Only a local Linux engine shows that. */
async function hasLivingData(engine: Engine, id: string): Promise<boolean> {
  const pid = (await engine.docker.getContainer(id).inspect().catch(ignoring(404)))?.State.Pid;
  const mounts = pid ? await readFile(`/proc/${pid}/mountinfo`, "utf8").catch(() => "") : "";
  const source = /^\S+ \S+ \S+ (\S+) \/data /m.exec(mounts)?.[1];
  return source !== undefined && !source.endsWith("//deleted");
}

// Everything that deletes a node's data on this machine is in this file.

import { existsSync, lstatSync, realpathSync, rmdirSync, statSync } from "node:fs";
import { basename, join, relative } from "node:path";
import { SpinNodeError } from "../../../base/errors.ts";
import { emptyFolder, entriesOf } from "../../../base/files/empty-folder.ts";
import { shellLine } from "../../../base/wording.ts";
import type { Context, Layout } from "../../context.ts";
import { openEngineIfAny } from "../../docker/engine.ts";
import { imageTool } from "../../docker/image-tool.ts";
import { ensureImages } from "../../docker/images.ts";
import { namesOf } from "../../plan/service.ts";
import { readRecord } from "../../state/record.ts";
import { readStopped } from "../../state/stopped.ts";
import { markedGenesisOf, refuseSharedFolder } from "../shared/data-folder.ts";

const CLEANER_IMAGE = "busybox:stable";
const MAX_CLEANER_TRIES = 6;

/**
 * The data folders of the network's own services: the named nodes, and those that spin-node has started from this
 * folder before. Any other folder in `data/` is the user's, even a copy of a node's folder with our marker file in it.
 */
export function ownDataFolders(layout: Layout, names: readonly string[]): string[] {
  const record = readRecord(layout);
  const earlier = namesOf([...(record?.services ?? []), ...readStopped(layout)]);
  const folderOf = (name: string): string => join(layout.dataDir, name);
  const marked = earlier.map(folderOf).filter((folder) => markedGenesisOf(folder) !== undefined);
  return [...new Set([...names.map(folderOf), ...marked])].filter((folder) => existsSync(folder));
}

/** A link or a mount may lead anywhere, so the name alone does not prove that its content is a node's data. */
export async function checkCanWipe({ layout }: Context, folders: readonly string[]): Promise<void> {
  for (const folder of folders.filter((path) => existsSync(path))) {
    const isElsewhere = lstatSync(folder).dev !== statSync(layout.dataDir).dev || lstatSync(folder).isSymbolicLink();
    if (!isElsewhere) continue;
    refuseSharedFolder(folder);
    if (markedGenesisOf(folder) !== undefined || (await entriesOf(folder)).length === 0) continue;
    throw new SpinNodeError("name-taken", {
      reason: `${folder} is a link or a mount, and holds files that spin-node did not write. Nothing was deleted.`,
      fix: "Empty it yourself, or point it at an empty folder.",
    });
  }
}

/** Empties data folders. What a container wrote as root is removed through a container. */
export async function wipeFolders(context: Context, folders: readonly string[]): Promise<void> {
  await checkCanWipe(context, folders);
  const wipe = async (folder: string): Promise<string[]> => {
    const remaining = await emptyFolder(folder);
    return remaining.length === 0 || (await removeAsRoot(context, folder, remaining)) ? [] : remaining;
  };
  const remaining: string[] = [];
  for (const folder of folders) remaining.push(...(await wipe(folder)));
  if (remaining.length === 0) return;
  throw new SpinNodeError("permission-denied", {
    reason: "Old data belongs to another user, and no container could remove it.",
    fix: `Run: ${shellLine(["sudo", "rm", "-rf", ...remaining])}`,
  });
}

/** Removes the emptied folders of services that the config no longer has. A link or a mount stays. */
export function removeUnusedFolders(folders: readonly string[], names: readonly string[]): void {
  for (const folder of folders.filter((path) => !names.includes(basename(path)))) {
    try {
      rmdirSync(folder);
    } catch {
      // It is a link or a mount.
    }
  }
}

/** Tries the images that the engine has before it pulls one. */
async function removeAsRoot(context: Context, folder: string, paths: readonly string[]): Promise<boolean> {
  const engine = await openEngineIfAny(context);
  if (!engine) return false;
  const job = {
    workDir: realpathSync(folder),
    args: (dir: string) => ["-rf", ...paths.map((path) => join(dir, relative(folder, path)))],
  };
  const tryWith = async (image: string): Promise<boolean> => {
    await imageTool(engine, image, context.layout.networkDir, { User: "0:0", Entrypoint: ["rm"] })
      .run(job)
      .catch(() => {});
    return !paths.some((path) => existsSync(path));
  };
  const present = (await engine.docker.listImages()).flatMap(({ RepoTags }) => RepoTags ?? []);
  // Only well-known base images may run as root with our data mounted.
  const trusted = present.filter((image) => /^(busybox|alpine|debian|ubuntu|node):/.test(image));
  for (const image of trusted.slice(0, MAX_CLEANER_TRIES)) if (await tryWith(image)) return true;
  await ensureImages(engine, [{ image: CLEANER_IMAGE }], "missing", context);
  return tryWith(CLEANER_IMAGE);
}

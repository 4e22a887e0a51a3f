import {
  chmodSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  unlinkSync,
  writeFileSync,
} from "node:fs";
import { rm } from "node:fs/promises";
import { dirname, join, relative } from "node:path";
import { SpinNodeError, systemCodeOf } from "../../../base/errors.ts";
import { shellLine } from "../../../base/wording.ts";
import type { Context, Layout } from "../../context.ts";
import { openEngineIfAny } from "../../docker/engine.ts";
import { imageTool } from "../../docker/image-tool.ts";
import { ensureImages } from "../../docker/images.ts";
import type { ServiceSpec } from "../../plan/service.ts";
import { readRecord, servicesNamed } from "../../state/record.ts";

const MARKER_FILE = ".genesis-root";
const CLEANER_IMAGE = "busybox:stable";
const MAX_CLEANER_TRIES = 6;

/** A sidecar may keep its files elsewhere than a node does. */
export function logFolderOf(layout: Layout, name: string): string {
  return servicesNamed(readRecord(layout), [name])[0]?.spec.dataDir ?? join(layout.dataDir, name);
}

/** The genesis root that a data folder belongs to; none for a folder that another launcher made. */
export function markedGenesisOf(dir: string): string | undefined {
  const file = join(dir, MARKER_FILE);
  return existsSync(file) ? readFileSync(file, "utf8").trim() : undefined;
}

/** The data folders of the named nodes, and any other folder with our marker file. */
export function chainFolders(layout: Layout, names: readonly string[]): string[] {
  const present = existsSync(layout.dataDir) ? readdirSync(layout.dataDir) : [];
  const isOurs = (name: string): boolean => names.includes(name) || existsSync(join(layout.dataDir, name, MARKER_FILE));
  return present.filter(isOurs).map((name) => join(layout.dataDir, name));
}

/** `isShared`: the service runs as another user, who must be able to write there. */
export function prepareDataFolder(layout: Layout, spec: ServiceSpec, genesisRoot: string, isShared: boolean): void {
  mkdirSync(spec.dataDir, { recursive: true });
  if (isShared) {
    // The parent folder keeps other users of this machine out. A container's mount does not go through it.
    chmodSync(layout.dataDir, 0o700);
    chmodSync(spec.dataDir, 0o777);
  }
  writeFileSync(join(spec.dataDir, MARKER_FILE), `${genesisRoot}\n`);
  const placeOf = (path: string): string => {
    const place = join(spec.dataDir, path);
    mkdirSync(dirname(place), { recursive: true });
    // Writing through an earlier start's link would overwrite its target.
    if (lstatSync(place, { throwIfNoEntry: false })?.isSymbolicLink()) unlinkSync(place);
    return place;
  };
  for (const [path, text] of Object.entries(spec.files)) {
    writeFileSync(placeOf(path), text);
    if (isShared) makeReadable(spec.dataDir, path);
  }
  for (const [path, target] of Object.entries(spec.links ?? {})) {
    const place = placeOf(path);
    rmSync(place, { force: true });
    symlinkSync(target, place);
  }
}

/** Whatever our umask, the other user can read the file and reach it. */
function makeReadable(dir: string, path: string): void {
  chmodSync(join(dir, path), 0o644);
  for (let folder = dirname(path); folder !== dirname(folder); folder = dirname(folder))
    chmodSync(join(dir, folder), 0o755);
}

/** Removes folders under `data/`. What a container wrote as root is removed through a container. */
export async function wipeFolders(context: Context, folders: readonly string[]): Promise<void> {
  const remove = (folder: string): Promise<void> =>
    rm(folder, { recursive: true, force: true }).catch((error) => {
      if (!["EACCES", "EPERM", "ENOTEMPTY"].includes(systemCodeOf(error) ?? "")) throw error;
    });
  await Promise.all(folders.map(remove));
  const remaining = folders.filter((folder) => existsSync(folder));
  if (remaining.length === 0 || (await removeAsRoot(context, remaining))) return;
  const fix = shellLine(["sudo", "rm", "-rf", ...remaining]);
  throw new SpinNodeError("permission-denied", {
    reason: `Old data belongs to another user, and no container could remove it. Run:`,
    fix,
  });
}

/** Tries the images that the engine has before it pulls one. */
async function removeAsRoot(context: Context, folders: readonly string[]): Promise<boolean> {
  const engine = await openEngineIfAny(context);
  if (!engine) return false;
  const { dataDir, networkDir } = context.layout;
  const job = {
    workDir: dataDir,
    args: (dir: string) => ["-rf", ...folders.map((folder) => join(dir, relative(dataDir, folder)))],
  };
  const tryWith = async (image: string): Promise<boolean> => {
    await imageTool(engine, image, networkDir, { User: "0:0", Entrypoint: ["rm"] })
      .run(job)
      .catch(() => {});
    return !folders.some((folder) => existsSync(folder));
  };
  const present = (await engine.docker.listImages()).flatMap(({ RepoTags }) => RepoTags ?? []);
  // Only well-known base images may run as root with our data mounted.
  const trusted = present.filter((image) => /^(busybox|alpine|debian|ubuntu|node):/.test(image));
  for (const image of trusted.slice(0, MAX_CLEANER_TRIES)) if (await tryWith(image)) return true;
  await ensureImages(engine, [{ image: CLEANER_IMAGE }], "missing", context);
  return tryWith(CLEANER_IMAGE);
}

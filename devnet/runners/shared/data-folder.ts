import {
  chmodSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  unlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { SpinNodeError } from "../../../base/errors.ts";
import type { Layout } from "../../context.ts";
import type { ServiceSpec } from "../../plan/service.ts";
import { realPathOf } from "../../state/folder-identity.ts";
import { readRecord, servicesNamed } from "../../state/record.ts";

const MARKER_FILE = ".genesis-root";
/** In a data folder that is reached through a link: the path of that link. */
const LINK_FILE = ".linked-from";

/** A sidecar may keep its files elsewhere than a node does. */
export function logFolderOf(layout: Layout, name: string): string {
  return servicesNamed(readRecord(layout), [name])[0]?.spec.dataDir ?? join(layout.dataDir, name);
}

/** The genesis root that a data folder belongs to; none for a folder that another launcher made. */
export function markedGenesisOf(dir: string): string | undefined {
  const file = join(dir, MARKER_FILE);
  return existsSync(file) ? readFileSync(file, "utf8").trim() : undefined;
}

/** A copy of a network folder has the original's links, and so would use the original's data. */
export function refuseSharedFolder(folder: string): void {
  const file = join(folder, LINK_FILE);
  const link = existsSync(file) ? readFileSync(file, "utf8").trim() : folder;
  if (link === folder || realPathOf(link) !== realPathOf(folder)) return;
  throw new SpinNodeError("name-taken", {
    reason: `${folder} leads to the same folder as ${link}, which belongs to another node.`,
    fix: "Remove this link, or point it at a folder of its own.",
  });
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
  if (lstatSync(spec.dataDir).isSymbolicLink()) writeFileSync(join(spec.dataDir, LINK_FILE), `${spec.dataDir}\n`);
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

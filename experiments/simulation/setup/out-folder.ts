// `--out` is new, empty, or holds an earlier simulation and nothing else. Only the last kind is ever cleared.
import {
  appendFileSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { PARTIAL } from "../../../base/atomic-file.ts";
import { SpinNodeError } from "../../../base/errors.ts";
import { withFolderLock } from "../../../base/folder-lock.ts";
import type { Context } from "../../../devnet/context.ts";
import { realPathOf } from "../../../devnet/state/folder-identity.ts";
import { layoutOf } from "../../../devnet/state/layout.ts";
import { readStoredRecord } from "../../../devnet/state/record-file.ts";
import { SIMULATION_MARKER } from "../../../devnet/state/simulated.ts";
import { CLOCK_START, GENESIS_AT } from "../job.ts";

// The marker lists, one on each line, the paths that the simulation will make in the folder and in the folders right
// below it. At its end, the simulation adds what is deeper down, and then this line.
const ALL_LISTED = "/end";
const ANOTHER = "Give --out a new or empty folder.";

const isLeftAlone = (name: string): boolean =>
  name === SIMULATION_MARKER || name === "lost+found" || /^\.\d+\..*\.lock$/.test(name);
const isInside = (path: string, folder: string): boolean => `${path}/`.startsWith(`${folder}/`);

/** With its links followed, as far as it exists. */
export function realFolder(path: string): string {
  return realPathOf(path) ?? join(realFolder(dirname(path)), basename(path));
}

/** Not what is in the state folder, where `serve` and other commands write later. */
function deepPaths(out: string, folder = ""): string[] {
  const depth = folder.split("/").length;
  return readdirSync(join(out, folder), { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (isLeftAlone(path) || join(out, path) === layoutOf(out).stateDir) return [];
    return [...(depth > 1 ? [path] : []), ...(entry.isDirectory() ? deepPaths(out, path) : [])];
  });
}

function listDeepPaths(out: string): void {
  try {
    appendFileSync(join(out, SIMULATION_MARKER), `${[...deepPaths(out), ALL_LISTED].join("\n")}\n`);
  } catch {
    // The result must be reported on a full disk too.
  }
}

function foreignEntry(out: string): string | undefined {
  const marker = join(out, SIMULATION_MARKER);
  const own = new Set(existsSync(marker) ? readFileSync(marker, "utf8").split("\n") : []);
  for (const name of readdirSync(out).filter((each) => !isLeftAlone(each))) {
    if (!own.has(name) || !lstatSync(join(out, name)).isDirectory()) return name;
    const inner = readdirSync(join(out, name)).find((each) => !own.has(join(name, each)) && !each.startsWith(PARTIAL));
    if (inner) return join(name, inner);
  }
  const record = readStoredRecord(layoutOf(out));
  const hasRealRun = record && (record.services.length > 0 || record.chain.genesisTime !== CLOCK_START + GENESIS_AT);
  if (hasRealRun) return "the data of a network that was started there";
  return own.has(ALL_LISTED) ? deepPaths(out).find((path) => !own.has(path)) : undefined;
}

/** It changes nothing. `out` is a real path. */
export function checkOutFolder({ layout }: Context, out: string): void {
  const refuse = (reason: string): never => {
    throw new SpinNodeError("invalid-usage", { reason, fix: ANOTHER });
  };
  if (
    isInside(realFolder(layout.networkDir), out) ||
    [layout.genesisDir, layout.dataDir].some((dir) => isInside(out, realFolder(dir)))
  )
    refuse(`--out names ${out}, but a simulation must leave the network in ${layout.networkDir} as it is.`);
  let nearest = out;
  while (!existsSync(nearest)) nearest = dirname(nearest);
  if (!statSync(nearest).isDirectory()) refuse(`--out cannot be ${out}: ${nearest} is not a folder.`);
  const foreign = nearest === out ? foreignEntry(out) : undefined;
  if (foreign) refuse(`${out} holds ${foreign}, which no simulation made. Nothing was removed.`);
}

/** Runs `work` in the emptied folder, which no other simulation may use meanwhile. `paths` are those that it makes. */
export function withOutFolder<T>(
  context: Context,
  out: string,
  paths: readonly string[],
  work: () => Promise<T>,
): Promise<T> {
  mkdirSync(out, { recursive: true });
  const onWait = (pid: number): never => {
    throw new SpinNodeError("locked", { reason: `Process ${pid} is simulating in ${out}.`, fix: ANOTHER });
  };
  return withFolderLock(out, { onWait }, () => {
    checkOutFolder(context, out);
    for (const name of readdirSync(out)) if (!isLeftAlone(name)) rmSync(join(out, name), { recursive: true });
    writeFileSync(
      join(out, SIMULATION_MARKER),
      `${[...new Set(paths.flatMap((path) => [dirname(path), path]))].join("\n")}\n`,
    );
    return work().finally(() => listDeepPaths(out));
  });
}

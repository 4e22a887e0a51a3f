import { statfsSync } from "node:fs";
import { sum } from "../../base/collections.ts";
import { formatBytes, plural } from "../../base/wording.ts";
import type { PlannedNode } from "../plan/plan.ts";
import { isContainer } from "../plan/service.ts";
import type { CheckResult } from "../runners/shared/check-result.ts";
import { failure, ok, warning } from "../runners/shared/check-result.ts";

export const GIB = 2 ** 30;

// Rules of thumb. A real client's needs depend on its build, and on whether it aggregates.
const PER_NODE = { real: { memory: GIB, disk: GIB }, standIn: { memory: GIB / 10, disk: GIB / 10 } };
const FULL_DISK_BYTES = GIB / 10;

const needsOf = ({ client }: PlannedNode): typeof PER_NODE.real =>
  client.isStandIn ? PER_NODE.standIn : PER_NODE.real;

export interface Disk {
  readonly path: string;
  readonly freeBytes: number;
  readonly fix: string;
}

/** Returns nothing for a path that cannot be seen from here, such as one inside the engine's virtual machine. */
export function diskAt(path: string | undefined, fix: string): Disk[] {
  try {
    const { bavail, bsize } = statfsSync(path ?? "");
    return [{ path: path ?? "", freeBytes: bavail * bsize, fix }];
  } catch {
    return [];
  }
}

export function checkDisk(disks: readonly Disk[], plan: readonly PlannedNode[]): CheckResult {
  const wanted = sum(plan.map((node) => needsOf(node).disk));
  const describe = ({ path, freeBytes }: Disk): string => `${formatBytes(freeBytes)} free in ${path}`;
  const [fullest] = disks.toSorted((a, b) => a.freeBytes - b.freeBytes);
  if (fullest && fullest.freeBytes < FULL_DISK_BYTES) return failure(`Only ${describe(fullest)}.`, fullest.fix);
  if (fullest && fullest.freeBytes < wanted)
    return warning(
      `Only ${describe(fullest)}; allow ${formatBytes(wanted)} for ${plural(plan.length, "node")}.`,
      fullest.fix,
    );
  return ok(`${disks.map(describe).join(", ")}.`);
}

/** `engineBytes` is less than `machineBytes` where the engine runs in a virtual machine. */
export function checkMemory(
  machineBytes: number,
  engineBytes: number | undefined,
  plan: readonly PlannedNode[],
): CheckResult {
  const wantedBy = (nodes: readonly PlannedNode[]): number =>
    sum(nodes.map((node) => (isContainer(node.spec) && node.spec.program.options.memoryBytes) || needsOf(node).memory));
  const shortage = (owner: string, bytes: number, nodes: readonly PlannedNode[]): string =>
    `${owner} has ${formatBytes(bytes)}; allow ${formatBytes(wantedBy(nodes))} for ${plural(nodes.length, "node")}.`;
  const containers = plan.filter(({ spec }) => isContainer(spec));
  if (machineBytes < wantedBy(plan)) {
    const fix = "Start fewer with --node, or give the clients a lower `memory:` limit in validator-config.yaml.";
    return warning(shortage("This machine", machineBytes, plan), fix);
  }
  if (engineBytes !== undefined && engineBytes < wantedBy(containers)) {
    const fix =
      "Give the engine more (in Docker Desktop: Settings > Resources > Memory limit), or start fewer with --node.";
    return warning(shortage("The engine", engineBytes, containers), fix);
  }
  return ok(`${formatBytes(machineBytes)}${plan.length > 0 ? `, for ${plural(plan.length, "node")}` : ""}.`);
}

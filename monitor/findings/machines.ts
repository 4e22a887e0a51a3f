// Findings about the machines that the nodes run on.

import { groupBy } from "../../base/collections.ts";
import { suggestCommand } from "../../base/suggest-command.ts";
import { formatBytes, roughDuration } from "../../base/wording.ts";
import { growth } from "../history/samples.ts";
import type { Disk, Usage } from "../process-report.ts";
import { joinedAtSlot, type Snapshot, slotOfTime } from "../snapshot.ts";
import type { Finding } from "../status.ts";
import type { Observed } from "../validate-readings.ts";
import { findingAbout } from "./finding.ts";
import { command, named } from "./phrases.ts";
import { errorIf, isLagging } from "./severity.ts";

const MIB = 2 ** 20;
/** A disk counts as full below the smaller of these. */
const FULL_DISK = { bytes: 512 * MIB, share: 0.05 };
/** Memory counts as growing once it has grown by both amounts, for this many slots. */
const MEMORY_GROWTH = { bytes: 64 * MIB, share: 0.2, slots: 16 };
/** Caches fill in the first slots. */
const WARM_UP_SLOTS = 4;

export function machineFindings(snapshot: Snapshot): Finding[] {
  return [...machinesWithoutAnswer(snapshot), ...fullDisks(snapshot), ...growingMemory(snapshot)];
}

function machinesWithoutAnswer(snapshot: Snapshot): Finding[] {
  return [...groupBy(snapshot.nodes, ({ report }) => report.failure?.reason).values()].flatMap((nodes) => {
    const failure = nodes[0]?.report.failure;
    if (!failure) return [];
    const isEngine = failure.code === "engine-unavailable";
    const isCause = isLagging(snapshot) && nodes.some(({ chain }) => !chain);
    return findingAbout(nodes, failure.code, errorIf(isEngine || isCause), {
      cause: `${failure.reason} So it is not known whether ${named(nodes)} still ${nodes.length === 1 ? "runs" : "run"} as started.`,
      fix: failure.fix ?? (isEngine ? "Start Docker there." : "Check that the host is up, and that `ssh` reaches it."),
    });
  });
}

function isFull({ freeBytes, totalBytes, isOutOfInodes }: Disk): boolean {
  return isOutOfInodes || freeBytes < Math.min(FULL_DISK.bytes, totalBytes * FULL_DISK.share);
}

function fullDisks(snapshot: Snapshot): Finding[] {
  const affected = snapshot.nodes.filter(({ report: { disk } }) => disk && isFull(disk));
  return [...groupBy(affected, ({ report }) => `${report.host} ${report.disk?.totalBytes}`).values()].flatMap(
    (nodes) => {
      const { disk, host } = nodes[0]?.report ?? {};
      if (!disk) return [];
      const left = disk.isOutOfInodes
        ? "has no inodes left"
        : `has ${formatBytes(disk.freeBytes)} of ${formatBytes(disk.totalBytes)} free`;
      const down = nodes.filter(({ state }) => state === "down");
      const isCause = isLagging(snapshot) && (down.length > 0 || disk.isOutOfInodes || disk.freeBytes < MIB);
      return findingAbout(nodes, "disk-full", errorIf(isCause), {
        cause: `The disk of ${named(nodes)} is full: ${disk.path} on ${host} ${left}.`,
        fix: `Free some space there${down.length > 0 ? `, then run ${command("restart --node", down)}` : ""}.`,
      });
    },
  );
}

/** A leak raises the lowest use in each quarter of a span. One large step, or a peak for each proof, does not. */
function growsSteadily(samples: readonly Usage[], from: Usage, to: Usage): boolean {
  const grown = growth(from, to, "memoryBytes") ?? 0;
  if (grown < Math.max(MEMORY_GROWTH.bytes, from.memoryBytes * MEMORY_GROWTH.share)) return false;
  const quarters = groupBy(samples, ({ at }) => Math.min(3, Math.floor((4 * (at - from.at)) / (to.at - from.at))));
  const lows = [0, 1, 2, 3].map((index) => Math.min(...(quarters.get(index) ?? []).map((one) => one.memoryBytes)));
  const steps = [...lows.slice(1), to.memoryBytes].map((low, index) => low - (lows[index] ?? 0));
  return lows.every(Number.isFinite) && steps.every((step) => step >= grown / 10);
}

function growingMemory(snapshot: Snapshot): Finding[] {
  const { network } = snapshot;
  const leakOf = (observed: Observed): { observed: Observed; from: Usage; to: Usage }[] => {
    const warmFrom = joinedAtSlot(snapshot, observed) + WARM_UP_SLOTS;
    const samples = observed.past.usage.filter(({ at }) => (slotOfTime(network, at) ?? 0) >= warmFrom);
    const to = observed.report.usage;
    const isStart = (one: Usage): boolean =>
      !!to && to.at - one.at >= MEMORY_GROWTH.slots * network.secondsPerSlot * 1000 && growsSteadily(samples, one, to);
    const from = samples.find(isStart);
    return from && to ? [{ observed, from, to }] : [];
  };
  const perSecond = ({ from, to }: { from: Usage; to: Usage }): number =>
    (1000 * (to.memoryBytes - from.memoryBytes)) / (to.at - from.at);
  const leaks = snapshot.nodes.flatMap(leakOf).sort((a, b) => perSecond(b) - perSecond(a));
  const [worst] = leaks;
  if (!worst) return [];
  const { observed, from, to } = worst;
  const nodes = leaks.map((leak) => leak.observed);
  const limit = observed.report.memoryLimitBytes;
  const end = limit
    ? ` It will reach its limit of ${formatBytes(limit)} in about ${roughDuration(Math.max(0, limit - to.memoryBytes) / perSecond(worst))}.`
    : "";
  return findingAbout(nodes, "memory-growing", "warning", {
    cause: `The memory of ${named(nodes)} keeps growing. ${observed.node.name} went from ${formatBytes(from.memoryBytes)} to ${formatBytes(to.memoryBytes)} in ${roughDuration((to.at - from.at) / 1000)}, which is ${formatBytes(perSecond(worst) * 3600)} an hour.${end}`,
    fix: `This may be a leak in the client. Keep the evidence with ${suggestCommand("bundle")}; ${command("restart --node", nodes)} frees the memory.`,
  });
}

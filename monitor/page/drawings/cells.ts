import type { SlotRecord } from "../../timeline/record.ts";

export interface Box {
  readonly x: number;
  readonly y: number;
  readonly w: number;
  readonly h: number;
}

const rect = ({ x, y, w, h }: Box): string => `M${x} ${y}h${w}v${h}h${-w}z`;

function centred({ x, y, w, h }: Box, share: number, draw: (x: number, y: number, r: number) => string): string {
  return draw(x + w / 2, y + h / 2, Math.min(w, h) * share);
}

/** Every kind has its own shape, so the grid reads without colour. */
export const CELLS = {
  prompt: { label: "on time", path: rect },
  late: { label: "late", path: (box: Box) => rect({ ...box, y: box.y + box.h / 2, h: box.h / 2 }) },
  orphaned: { label: "orphaned", path: ({ x, y, w, h }: Box) => `M${x} ${y}l${w} ${h}h${-w}z` },
  unseen: { label: "not seen", path: ({ x, y, w, h }: Box) => rect({ x: x + 0.5, y: y + 0.5, w: w - 1, h: h - 1 }) },
  missed: {
    label: "missed proposal",
    path: (box: Box) =>
      centred(box, 0.32, (x, y, r) => `M${x - r} ${y - r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}`),
  },
  absent: { label: "away", path: ({ x, y, w, h }: Box) => `M${x} ${y + h / 2}h${w}` },
  empty: { label: "", path: rect },
  proposer: {
    label: "proposer",
    path: (box: Box) =>
      centred(box, 0.18, (x, y, r) => `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`),
  },
  reorg: {
    label: "reorg",
    path: (box: Box) => centred(box, 0.4, (x, y, r) => `M${x} ${y - r}l${r} ${r}l${-r} ${r}l${-r} ${-r}z`),
  },
} as const;

export type CellKind = keyof typeof CELLS;

export function delayOf({ seen }: SlotRecord, node: string): number | null | undefined {
  return Object.hasOwn(seen, node) ? seen[node] : undefined;
}

/** What to draw for one node in one slot, bottom layer first. */
export function layersOf(record: SlotRecord, node: string, lateMs: number, isOver: boolean): CellKind[] {
  const delay = delayOf(record, node);
  const isProposer = record.proposer?.node === node;
  const marks: CellKind[] = record.reorgs.some((reorg) => reorg.node === node) ? ["reorg"] : [];
  if (isProposer && record.block === "missed") return ["empty", "missed", ...marks];
  if (record.absent.includes(node) && (delay === undefined || (delay ?? 0) > lateMs)) return ["absent", ...marks];
  if (delay === undefined) return [isOver && record.block === "proposed" ? "unseen" : "empty", ...marks];
  if (record.block === "orphaned") return ["empty", "orphaned", ...marks];
  if (delay !== null && delay - (record.resolutionMs ?? 0) / 2 > lateMs) return ["empty", "late", ...marks];
  return isProposer ? ["prompt", "proposer", ...marks] : ["prompt", ...marks];
}

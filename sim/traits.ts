// Traits of real clients that the stand-in shows only when asked, so that a diagnosis can be tried on it.

export interface TraitFlags {
  /** How long each block and each round of aggregation takes. */
  readonly proofMs: number;
  /** A proof keeps the only thread busy, so the API, the metrics and the network all wait for it. */
  readonly isSilentWhileProving: boolean;
  readonly leakMibPerSlot: number;
  readonly heldMib: number;
  readonly extraCpuPercent: number;
  readonly makesBadBlocks: boolean;
}

/** Pretends to make proofs, one at a time. */
export class Prover {
  private freeAt = 0;

  constructor(private readonly flags: Pick<TraitFlags, "proofMs" | "isSilentWhileProving">) {}

  /** Calls `publish` when the proof is done. While a proof is under way, `canSkip` work is dropped. */
  prove(publish: () => void, canSkip: boolean): void {
    const { proofMs, isSilentWhileProving } = this.flags;
    const now = performance.now();
    if (proofMs > 0 && !isSilentWhileProving) {
      if (canSkip && this.freeAt > now) return;
      this.freeAt = Math.max(now, this.freeAt) + proofMs;
      setTimeout(publish, this.freeAt - now);
      return;
    }
    while (performance.now() < now + proofMs);
    publish();
  }
}

const leaked: Buffer[] = [];

/** The bytes are written to, or the system would not count them as in use. */
export function leakMemory({ leakMibPerSlot, heldMib }: TraitFlags, secondsPerSlot: number): void {
  leaked.push(Buffer.alloc(heldMib * 2 ** 20, 1));
  if (leakMibPerSlot > 0)
    setInterval(() => leaked.push(Buffer.alloc(leakMibPerSlot * 2 ** 20, 1)), secondsPerSlot * 1000);
}

/** Once a slot, wastes a share of the processor time that the node has used for its work since the last time. */
export function wasteCpu({ extraCpuPercent }: TraitFlags, secondsPerSlot: number): void {
  if (extraCpuPercent === 0) return;
  const usedMicroseconds = (): number => {
    const { user, system } = process.cpuUsage();
    return user + system;
  };
  let last = usedMicroseconds();
  setInterval(() => {
    const now = usedMicroseconds();
    const goal = now + ((now - last) * extraCpuPercent) / 100;
    do last = usedMicroseconds();
    while (last < goal);
  }, secondsPerSlot * 1000);
}

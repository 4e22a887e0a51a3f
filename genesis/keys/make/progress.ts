export type Progress = (detail: string) => void;

const BAR_WIDTH = 20;
const SLOW_MS = 30_000;

export function roughDuration(seconds: number): string {
  if (seconds < 90) return `${Math.max(1, Math.round(seconds))} s`;
  if (seconds < 90 * 60) return `${Math.round(seconds / 60)} min`;
  return seconds < 48 * 3600 ? `${(seconds / 3600).toFixed(1)} h` : `${Math.round(seconds / 86_400)} days`;
}

/** `done` counts keys and parts of keys. */
export function progressLine(done: number, total: number, elapsedMs: number): string {
  const filled = Math.floor((BAR_WIDTH * done) / total);
  const bar = "█".repeat(filled) + "░".repeat(BAR_WIDTH - filled);
  const left = done > 0 ? `, about ${roughDuration(((total - done) * elapsedMs) / done / 1000)} left` : "";
  return `${bar} ${Math.floor((100 * done) / total)}%, ${Math.floor(done)} of ${total} keys${left}`;
}

/** The progress line while keys are made. When full keys take long, it names the quicker way. */
export function makingLine({ keyLife }: { keyLife?: string }, done: number, total: number, elapsedMs: number): string {
  const isSlow = !keyLife && done > 0 && (elapsedMs * total) / done > SLOW_MS;
  return progressLine(done, total, elapsedMs) + (isSlow ? " (--key-life 2h is much quicker)" : "");
}

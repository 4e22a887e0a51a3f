// Decides when a finding has lasted long enough to tell somebody, and when it has cleared.
import { groupBy } from "../../base/collections.ts";
import type { Finding } from "../status.ts";

export interface AlertRules {
  readonly afterMs: number;
  /** How long a finding must stay away to count as cleared. */
  readonly clearAfterMs: number;
  /** 0 is never. */
  readonly repeatMs: number;
  readonly severity: "warning" | "error";
}

export type Trouble = Pick<Finding, "severity" | "nodes" | "message"> & { readonly code: string };

export interface Alert {
  readonly kind: "raised" | "repeated" | "cleared";
  readonly code: string;
  readonly lastedMs: number;
  /** The findings of that code, as last seen. */
  readonly findings: readonly Trouble[];
}

interface Spell {
  readonly since: number;
  lastSeen: number;
  isTold: boolean;
}

interface Tracked {
  findings: readonly Trouble[];
  toldAt?: number;
  /** Of the code itself, of each node that it names, and of its being an error. Each is news once. */
  readonly spells: Map<string, Spell>;
}

const ITSELF = "";
/** A finding may be missing from a round, as when a node answers late. Shorter gaps than this share do not count. */
const GAP_SHARE = 0.1;

const subjectsOf = ({ severity, nodes }: Trouble): string[] => [
  ITSELF,
  ...nodes.map((node) => `node ${node}`),
  ...(severity === "error" ? ["error"] : []),
];

export class AlertTracker {
  readonly #tracked = new Map<string, Tracked>();

  constructor(private readonly rules: AlertRules) {}

  /** The codes that were raised and have not cleared. */
  get open(): string[] {
    return [...this.#tracked].flatMap(([code, { toldAt }]) => (toldAt === undefined ? [] : [code]));
  }

  /** Takes each round's findings. `now` is in milliseconds, on a clock that does not jump. */
  observe(findings: readonly Trouble[], now: number): Alert[] {
    const counted = findings.filter(({ severity }) => severity === "error" || severity === this.rules.severity);
    const present = groupBy(counted, ({ code }) => code);
    for (const [code, same] of present) {
      const tracked = this.#tracked.get(code) ?? { findings: same, spells: new Map<string, Spell>() };
      this.#tracked.set(code, tracked);
      tracked.findings = same;
      for (const subject of same.flatMap(subjectsOf)) {
        const spell = tracked.spells.get(subject) ?? { since: now, lastSeen: now, isTold: false };
        tracked.spells.set(subject, Object.assign(spell, { lastSeen: now }));
      }
    }
    return [...this.#tracked].flatMap(([code, tracked]) => this.#judge(code, tracked, now) ?? []);
  }

  reset(): void {
    this.#tracked.clear();
  }

  #judge(code: string, tracked: Tracked, now: number): Alert | undefined {
    const { afterMs, clearAfterMs, repeatMs } = this.rules;
    const { spells, findings, toldAt } = tracked;
    const { since = now, lastSeen = now } = spells.get(ITSELF) ?? {};
    for (const [subject, spell] of spells)
      if (spell.lastSeen < now && now - spell.lastSeen >= (spell.isTold ? clearAfterMs : afterMs * GAP_SHARE))
        spells.delete(subject);
    if (!spells.has(ITSELF)) {
      this.#tracked.delete(code);
      return toldAt === undefined ? undefined : { kind: "cleared", code, lastedMs: lastSeen - since, findings };
    }
    const current = [...spells.values()].filter((spell) => spell.lastSeen === now);
    const isNews = current.some((spell) => !spell.isTold && now - spell.since >= afterMs);
    const isReminder = current.length > 0 && toldAt !== undefined && repeatMs > 0 && now - toldAt >= repeatMs;
    if (!isNews && !isReminder) return undefined;
    for (const spell of current) spell.isTold = true;
    tracked.toldAt = now;
    return { kind: isNews ? "raised" : "repeated", code, lastedMs: now - since, findings };
  }
}

// The quantities of a link, as flags and the links file spell them. Each needs its unit: a bare 2 could mean anything.

export interface Quantity<T> {
  /** Completes "Give …". */
  readonly expected: string;
  /** Undefined for invalid text. */
  read(text: string): T | undefined;
}

export type LatencyRange = readonly [leastMs: number, mostMs: number];

function amount(units: Readonly<Record<string, number>>, least: number, most: number): Quantity<number>["read"] {
  return (text) => {
    const [, digits, unit = ""] = /^(\d+(?:\.\d+)?|\.\d+)\s*(\S+)$/.exec(text.trim()) ?? [];
    // "MB" and "MBps" count bytes, and must not pass for bits.
    const size = /B(ps|\/s)?$/.test(unit) ? undefined : units[unit.toLowerCase()];
    const value = Number((Number(digits) * Number(size)).toPrecision(12));
    return value >= least && value <= most ? value : undefined;
  };
}

/** In milliseconds. Shadow moves all hosts on in steps of 1 ms, so it cannot show less. */
export const LATENCY: Quantity<number> = {
  expected: "a delay from 1ms to 60s, with its unit, such as 50ms",
  read: amount({ ms: 1, s: 1000 }, 1, 60_000),
};

export const LATENCY_RANGE: Quantity<LatencyRange> = {
  expected: `${LATENCY.expected}, or a range with the shorter delay first, such as 50ms..150ms`,
  read(text) {
    const ends = text.split("..").map(LATENCY.read);
    const [least, most] = [ends[0], ends.at(-1)];
    return least && most && least <= most && ends.length <= 2 ? [least, most] : undefined;
  },
};

const readPercent = amount({ "%": 0.01 }, 0, 1);

/** From 0 to 1. */
export const LOSS: Quantity<number> = {
  expected: "a share of the packets from 0% to 100%, such as 2%",
  read: (text) => (text.trim() === "0" ? 0 : readPercent(text)),
};

const BIT_UNITS = Object.entries({ k: 1e3, m: 1e6, g: 1e9 }).flatMap(([prefix, size]) =>
  ["bit", "bit/s", "bps"].map((unit) => [prefix + unit, size]),
);

/** In bits a second. */
export const BANDWIDTH: Quantity<number> = {
  expected: "a bandwidth from 10kbit to 1000gbit, in kbit, mbit or gbit, such as 100mbit",
  read: amount(Object.fromEntries(BIT_UNITS), 1e4, 1e12),
};

export function formatBandwidth(bits: number): string {
  if (bits < 1e6) return `${bits / 1e3}kbit`;
  return bits < 1e9 ? `${bits / 1e6}mbit` : `${bits / 1e9}gbit`;
}

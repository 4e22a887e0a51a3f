import type { ApiDeviations } from "../../config/node-api.ts";
import type { ChainView, Checkpoint } from "../chain.ts";

const AFTER_NAME = /^(?:\{(.*)\})?[ \t]+(\S+)(?:[ \t]+-?\d+)?\s*$/;
const LABEL = /(?:^|,)\s*(\w+)="((?:[^"\\]|\\.)*)"/g;
const MAX_LINE = 4096;

type Labels = Readonly<Record<string, string>>;

/**
 * A node's Prometheus text. Only the series asked for are parsed, since clients export thousands, and a line that
 * cannot be read is skipped.
 */
export class Metrics {
  readonly #text: string;
  readonly #names: Labels;

  constructor(text: string, api: ApiDeviations = {}) {
    this.#text = `\n${text}\n`;
    this.#names = api.metricNames ?? {};
  }

  /**
   * The unlabelled sample if there is one, else the sum of those that have the given labels.
   * `undefined` means that the node does not report it, which is not zero.
   */
  value(standardName: string, labels: Labels = {}): number | undefined {
    const wanted = Object.entries(labels);
    let sum: number | undefined;
    for (const [labelText, value] of this.#samples(this.#ownName(standardName))) {
      if (wanted.length === 0 && labelText === "") return value;
      const own = new Map(wanted.length > 0 ? [...labelText.matchAll(LABEL)].map(([, key, text]) => [key, text]) : []);
      if (wanted.every(([key, text]) => own.get(key) === text)) sum = (sum ?? 0) + value;
    }
    return sum;
  }

  names(): Set<string> {
    return new Set(this.#text.match(/^[a-z_:][\w:]*/gim));
  }

  /** A value that must be a slot or a count. */
  count(name: string): number | undefined {
    const value = this.value(name);
    return value !== undefined && Number.isSafeInteger(value) && value >= 0 ? value : undefined;
  }

  chain(): ChainView | undefined {
    const point = (...names: string[]): Checkpoint | undefined => {
      const slot = names.map((name) => this.count(name)).find((value) => value !== undefined);
      return slot === undefined ? undefined : { slot, root: null };
    };
    const finalized = point("lean_latest_finalized_slot", "lean_finalized_slot");
    if (!finalized) return undefined;
    const justified = point("lean_latest_justified_slot", "lean_justified_slot");
    const safeSlot = this.count("lean_safe_target_slot");
    return { head: point("lean_head_slot"), justified, finalized, safeSlot, blocks: [] };
  }

  #ownName(name: string): string {
    const [, base = name, suffix = ""] = /^(.*)(_sum|_count|_bucket)$/.exec(name) ?? [];
    return this.#names[name] ?? (this.#names[base] ?? base) + suffix;
  }

  *#samples(name: string): Generator<[labels: string, value: number]> {
    const start = `\n${name}`;
    const text = this.#text;
    for (let at = text.indexOf(start); at >= 0 && at < text.length - 1; at = text.indexOf(start, at + 1)) {
      const rest = text.slice(at + start.length, text.indexOf("\n", at + 1));
      const [, labels = "", value] = (rest.length < MAX_LINE && AFTER_NAME.exec(rest)) || [];
      if (Number.isFinite(Number(value))) yield [labels, Number(value)];
    }
  }
}

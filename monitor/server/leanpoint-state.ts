import { type Agreement, findAgreement } from "../checkpoint/agreement.ts";
import type { Observed } from "../validate-readings.ts";

export type HealthzAnswer = "ok" | "no_upstreams" | "no_consensus" | "stale";

interface UpstreamRow {
  readonly name: string;
  readonly url: string;
  readonly path: string;
  readonly healthy: boolean;
  readonly last_success_ms: number | null;
  readonly error_count: number;
  readonly last_error: string | null;
  readonly last_justified_slot: number | null;
  readonly last_finalized_slot: number | null;
}

const ERROR_NAMES: Readonly<Record<string, string>> = {
  refused: "ConnectionRefused",
  timeout: "Timeout",
  unreachable: "NetworkUnreachable",
  oversized: "ResponseTooLarge",
  malformed: "InvalidResponse",
  "no-slots": "BadStatus",
  "wrong-genesis": "WrongGenesis",
  "clock-skew": "SlotInTheFuture",
  paused: "Paused",
  down: "ConnectionRefused",
};

/** What leanpoint keeps between rounds, in the shapes of its routes. */
export class LeanpointState {
  /** What the upstreams agreed on in the latest round. */
  agreement: Agreement | undefined;
  latencyMs = 0;
  readonly #staleMs: number;
  readonly #isSingle: boolean;
  #rows: readonly UpstreamRow[] = [];
  #slots = { justified_slot: 0, finalized_slot: 0 };
  #updatedAt = 0;
  #succeededAt = 0;
  #errorCount = 0;
  #lastError: string | null = null;

  constructor(staleMs: number, isSingle: boolean) {
    this.#staleMs = staleMs;
    this.#isSingle = isSingle;
  }

  update(upstreams: readonly Observed[], latencyMs: number): void {
    const previous = new Map(this.#rows.map((row) => [row.name, row]));
    this.#rows = upstreams.map((observed) => rowOf(observed, previous.get(observed.node.name)));
    this.agreement = findAgreement(upstreams);
    this.latencyMs = latencyMs;
    this.#updatedAt = Date.now();
    this.#lastError = this.agreement ? null : this.#describeFailure();
    if (this.agreement) {
      this.#slots = { justified_slot: this.agreement.justified.slot, finalized_slot: this.agreement.finalized.slot };
      this.#succeededAt = this.#updatedAt;
    } else this.#errorCount++;
  }

  isStale(): boolean {
    return this.#succeededAt === 0 || Date.now() - this.#succeededAt > this.#staleMs;
  }

  status(): LeanpointStatus {
    return {
      ...this.#slots,
      last_updated_ms: this.#updatedAt,
      last_success_ms: this.#succeededAt,
      stale: this.isStale(),
      error_count: this.#errorCount,
      last_error: this.#lastError,
    };
  }

  health(): HealthzAnswer {
    if (!this.#isSingle && !this.#rows.some((row) => row.healthy)) return "no_upstreams";
    if (!this.#isSingle && !this.agreement) return "no_consensus";
    return this.isStale() ? "stale" : "ok";
  }

  upstreams(): object {
    const rows = this.#isSingle ? [] : this.#rows;
    return {
      upstreams: rows,
      consensus: {
        total_upstreams: rows.length,
        responding_upstreams: rows.filter((row) => row.healthy).length,
        consensus_threshold: 50,
        has_consensus: !this.#isSingle && this.agreement !== undefined,
      },
    };
  }

  #describeFailure(): string {
    const failed = this.#rows.filter((row) => !row.healthy);
    if (this.#isSingle) return `poll error: ${failed[0]?.last_error}`;
    if (this.#rows.length === 0) return "no node is started";
    if (failed.length === 0) return "no consensus reached among upstreams";
    if (failed.length < this.#rows.length)
      return `${failed.length}/${this.#rows.length} upstreams unreachable, no consensus`;
    return `all upstreams failed: ${failed.map(({ name, url }) => `${name} (${url})`).join(", ")}`;
  }
}

export interface LeanpointStatus {
  readonly justified_slot: number;
  readonly finalized_slot: number;
  readonly last_updated_ms: number;
  readonly last_success_ms: number;
  readonly stale: boolean;
  readonly error_count: number;
  readonly last_error: string | null;
}

function rowOf({ node, chain, reading, state }: Observed, previous: UpstreamRow | undefined): UpstreamRow {
  return {
    name: node.name,
    url: node.apiUrl.replace(/\/\/[^/]*@/, "//"),
    path: node.slotsPath ?? "/lean/v0/health",
    healthy: chain !== undefined,
    last_success_ms: chain && reading ? reading.answeredAt : (previous?.last_success_ms ?? null),
    error_count: (previous?.error_count ?? 0) + (chain ? 0 : 1),
    last_error: chain ? null : (ERROR_NAMES[reading?.failure?.kind ?? state] ?? "Unknown"),
    last_justified_slot: chain ? (chain.justified ?? chain.finalized).slot : (previous?.last_justified_slot ?? null),
    last_finalized_slot: chain?.finalized.slot ?? previous?.last_finalized_slot ?? null,
  };
}

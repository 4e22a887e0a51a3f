import { type Download, download } from "../checkpoint/download.ts";
import { HttpClient } from "../poll/http.ts";
import type { Watcher } from "./watcher.ts";

const ATTEMPTS = 3;
const PAIRING_MS = 5000;

type Part = "state" | "block";

/** Gives the finalized state and block that the majority agrees on. */
export class Checkpoints {
  readonly #http = new HttpClient();
  readonly #watcher: Watcher;
  readonly #timeoutMs: number;
  readonly #staleMs: number;
  #cached: Download | undefined;
  /** The chain that `#cached` is from. The server keeps running across a new genesis. */
  #genesisRoot: string | undefined;
  /** When a majority last agreed on `#cached`. */
  #confirmedAt = 0;
  #fetching: Promise<Download | undefined> | undefined;
  /** By client address: the part that the client has not asked for yet. */
  readonly #halfServed = new Map<string, { part: Part; from: Download; until: number }>();

  constructor(watcher: Watcher, { timeoutMs, staleMs }: { readonly timeoutMs: number; readonly staleMs: number }) {
    this.#staleMs = staleMs;
    this.#watcher = watcher;
    this.#timeoutMs = timeoutMs;
  }

  /** A syncing client asks for both parts, and must get a matching pair even if finality moves between the two. */
  async get(part: Part, client: string): Promise<Buffer | undefined> {
    const other = this.#takeOtherHalf(part, client);
    if (other) return other[part];
    this.#fetching ??= this.#fetch().finally(() => {
      this.#fetching = undefined;
    });
    const from = await this.#fetching;
    const paired = this.#takeOtherHalf(part, client);
    if (from?.block && !paired) {
      this.#halfServed.set(client, {
        part: part === "state" ? "block" : "state",
        from,
        until: performance.now() + PAIRING_MS,
      });
    }
    return (paired ?? from)?.[part];
  }

  close(): void {
    this.#http.close();
  }

  #takeOtherHalf(part: Part, client: string): Download | undefined {
    for (const [address, { until }] of this.#halfServed)
      if (until < performance.now()) this.#halfServed.delete(address);
    const other = this.#halfServed.get(client);
    if (other?.part !== part) return undefined;
    this.#halfServed.delete(client);
    return other.from;
  }

  async #fetch(): Promise<Download | undefined> {
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      // Nodes keep only their newest finalized state, which may be past the last round's.
      if (attempt > 0) await this.#watcher.refresh();
      const { agreement } = this.#watcher.leanpoint;
      const genesisRoot = this.#watcher.latest?.snapshot.network.genesisRoot ?? this.#genesisRoot;
      if (genesisRoot !== this.#genesisRoot) this.#cached = undefined;
      this.#genesisRoot = genesisRoot;
      // Nodes that are restarted to sync from here count against the majority until they have synced.
      if (!agreement && Date.now() - this.#confirmedAt <= this.#staleMs) return this.#cached;
      if (!agreement?.finalized.root) continue;
      const cached = this.#cached?.finalized.root === agreement.finalized.root ? this.#cached : undefined;
      // A node can have the state a moment before the block, so ask again while the block is missing.
      const found = cached?.block ? cached : ((await download(this.#http, agreement, this.#timeoutMs)) ?? cached);
      if (!found) continue;
      this.#cached = found;
      this.#confirmedAt = Date.now();
      return found;
    }
    return undefined;
  }
}

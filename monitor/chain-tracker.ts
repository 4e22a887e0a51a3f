import { BlockTree } from "./block-tree.ts";
import { lacksCpuFigure } from "./closer-look.ts";
import { diagnose } from "./findings/diagnose.ts";
import { causesOfStall } from "./findings/finality.ts";
import { type History, remember } from "./history/history.ts";
import { readHistory, writeHistory } from "./history/store.ts";
import { Inspector } from "./inspector.ts";
import { OlderBlocks } from "./older-blocks.ts";
import type { HttpClient } from "./poll/http.ts";
import type { Deadlines } from "./poll/poller.ts";
import { Poller } from "./poll/poller.ts";
import type { Snapshot } from "./snapshot.ts";
import { nodeStatus, takeSnapshot } from "./snapshot.ts";
import type { Status } from "./status.ts";
import type { WatchedNetwork } from "./watched.ts";

export interface Round {
  readonly snapshot: Snapshot;
  readonly status: Status;
}

const SAVE_EVERY_MS = 5000;

export const chainIdOf = ({ genesisRoot, genesisTime }: WatchedNetwork): string => `${genesisRoot} ${genesisTime}`;

/** Asks the nodes of one chain, and turns their answers into a status with what earlier rounds showed. */
export class ChainTracker {
  readonly chainId: string;
  readonly #poller: Poller;
  readonly #inspector = new Inspector();
  readonly #tree = new BlockTree();
  readonly #olderBlocks: OlderBlocks;
  readonly #history: History;
  readonly #historyFile: string | undefined;
  #savedAt = performance.now();
  #lastTroubleSlot = Number.NEGATIVE_INFINITY;
  #needsCpuSample = false;

  constructor(network: WatchedNetwork, http: HttpClient, deadlines: Deadlines) {
    this.chainId = chainIdOf(network);
    this.#poller = new Poller(http, deadlines);
    this.#olderBlocks = new OlderBlocks(http, deadlines);
    this.#historyFile = network.historyFile;
    this.#history = readHistory(network.historyFile, this.chainId);
  }

  async round(network: WatchedNetwork, signal?: AbortSignal): Promise<Round> {
    const [readings, reports] = await Promise.all([
      this.#poller.round(network.nodes, signal),
      this.#inspector.reports(network, this.#needsCpuSample),
    ]);
    const [history, at] = [this.#history, Date.now()];
    remember(history, network, readings, reports, at);
    const snapshot = takeSnapshot(network, readings, this.#tree, at, { reports, history });
    await this.#olderBlocks.fillIn(snapshot);
    const findings = diagnose(snapshot, this.#lastTroubleSlot);

    const { slot, head, justified, finalized, quorum } = snapshot;
    if (causesOfStall(findings).length > 0 || network.partition?.length) this.#lastTroubleSlot = slot;
    if (snapshot.nodes.some(({ chain }) => chain)) history.chain = { slot, head, justified, finalized };
    this.#needsCpuSample = lacksCpuFigure(snapshot);
    if (performance.now() - this.#savedAt >= SAVE_EVERY_MS) this.save();
    const nodes = snapshot.nodes.map((observed) => nodeStatus(observed, at));
    return { snapshot, status: { slot, head, justified, finalized, quorum, nodes, findings } };
  }

  save(): void {
    this.#savedAt = performance.now();
    writeHistory(this.#historyFile, this.chainId, this.#history);
  }
}

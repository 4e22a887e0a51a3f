import type { LogFormats } from "../../config/log-format.ts";
import { BlockLines } from "./block-lines.ts";
import { BlockLedger } from "./blocks.ts";
import { NodeLog } from "./node-log.ts";
import { rejectedBlocksOf } from "./rejections.ts";
import type { TriageResult } from "./result.ts";
import { StreamReader } from "./stream.ts";
import { safeText } from "./text.ts";

interface Tracked {
  readonly log: NodeLog;
  readonly number: number;
  readonly streams: Map<string, StreamReader>;
}

const byName = new Intl.Collator("en", { numeric: true }).compare;

/**
 * Turns log lines into errors, crashes and rejected blocks. Lines may come bit by bit and in any order of nodes, and
 * `result` may be asked at any time. Its memory has a limit, whatever the logs' size.
 */
export class Triage {
  readonly #nodes = new Map<string, Tracked>();
  readonly #unread = new Set<string>();

  constructor(
    private readonly formats: LogFormats,
    private readonly ledger = new BlockLedger(),
  ) {}

  /** Without a client, or with one that has no format, the log's content decides. */
  addNode(name: string, client?: string): void {
    this.#tracked(name, client);
  }

  /** `stream` is any name, such as "stderr". The lines of one stream must come in order. */
  addLine(name: string, stream: string, text: string): void {
    const { log, number, streams } = this.#tracked(name);
    let reader = streams.get(stream);
    if (!reader) {
      reader = new StreamReader(log, new BlockLines(this.ledger, number));
      streams.set(stream, reader);
    }
    reader.addLine(text);
  }

  /** The node's process ended by itself: "exit code 101", "signal SIGSEGV". */
  addExit(name: string, reason: string): void {
    this.#tracked(name).log.exitReason = reason;
  }

  /** Some log could not be read. */
  addUnread(explanation: string): void {
    this.#unread.add(explanation.split("\n").map(safeText).join("\n"));
  }

  result(): TriageResult {
    const nodes = [...this.#nodes.values()].map(({ log, streams }) =>
      log.result(
        [...streams.values()]
          .flatMap(({ lastTime }) => lastTime ?? [])
          .sort()
          .at(-1),
      ),
    );
    return {
      nodes: [...nodes].sort((a, b) => byName(a.name, b.name)),
      rejectedBlocks: rejectedBlocksOf(
        this.ledger,
        nodes.map(({ name }) => name),
      ),
      hasMoreRejections: this.ledger.hasMoreRejections,
      unread: [...this.#unread],
    };
  }

  #tracked(name: string, client?: string): Tracked {
    let tracked = this.#nodes.get(name);
    if (!tracked) {
      tracked = { log: new NodeLog(name, client, this.formats), number: this.#nodes.size, streams: new Map() };
      this.#nodes.set(name, tracked);
    }
    return tracked;
  }
}

/**
 * For logs that can be read whole: `feed` adds the nodes, always in the same order, and their lines. It is called again
 * if the logs had so many blocks that the imports of a rejected one may have been forgotten.
 */
export async function triageAll(formats: LogFormats, feed: (triage: Triage) => Promise<void>): Promise<TriageResult> {
  const ledger = new BlockLedger();
  let triage = new Triage(formats, ledger);
  await feed(triage);
  if (ledger.hasForgotten && ledger.hasRejections) {
    triage = new Triage(formats, ledger);
    await feed(triage);
  }
  return triage.result();
}

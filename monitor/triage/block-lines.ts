import type { LogFormat } from "../../config/log-format.ts";
import { type BlockLedger, type Mention, MIN_ROOT_DIGITS, Outcome } from "./blocks.ts";
import { millisecondsOf } from "./entry.ts";
import { firstMatch } from "./text.ts";

const HEX_ROOT = new RegExp(String.raw`^(?:0x)?([\da-f]{${MIN_ROOT_DIGITS},64})`);
const BYTE_LIST = /\[(\d+(?:, ?\d+)+)/;

/** A root is hex, or a list of bytes as Rust prints an array. */
function rootOf(text: string | undefined): string | undefined {
  if (!text) return undefined;
  const bytes = text.includes("[") ? BYTE_LIST.exec(text)?.[1] : undefined;
  return bytes ? Buffer.from(bytes.split(",").map(Number)).toString("hex") : HEX_ROOT.exec(text.toLowerCase())?.[1];
}

const numberOf = (text: string | undefined): number | undefined =>
  text && Number.isSafeInteger(Number(text)) ? Number(text) : undefined;

export const tracksBlocks = ({ rejected, undecodable }: LogFormat): boolean => Boolean(rejected ?? undecodable);

/** Notes in the ledger what the lines of one stream say about blocks. */
export class BlockLines {
  #checked: Mention | undefined;

  constructor(
    private readonly ledger: BlockLedger,
    private readonly node: number,
  ) {}

  read(format: LogFormat, line: string, time: string | undefined): void {
    let match = firstMatch(format.checking, line);
    if (match) {
      this.#checked = this.#note(match, time, format.importsSilently ? Outcome.presumedImported : Outcome.seen);
      return;
    }
    match = firstMatch(format.postponed, line);
    if (match) return void this.#note(match, time, Outcome.postponed);
    match = firstMatch(format.rejected, line);
    if (match) return void this.#note(match, time, Outcome.rejected);
    match = firstMatch(format.imported, line);
    if (match) return void this.#note(match, time, Outcome.imported);
    match = firstMatch(format.proposed, line);
    if (match) return void this.#note(match, time, Outcome.presumedImported, true);
    match = firstMatch(format.undecodable, line);
    if (match) this.ledger.note(this.node, { at: millisecondsOf(time) }, Outcome.rejected, reasonIn(match));
  }

  #note(match: RegExpExecArray, time: string | undefined, outcome: Outcome, isOwn = false): Mention {
    const { slot, root, proposer } = match.groups ?? {};
    let mention: Mention = {
      slot: numberOf(slot),
      root: rootOf(root),
      proposer: numberOf(proposer),
      at: millisecondsOf(time),
      isOwn,
    };
    if (mention.slot === undefined && mention.root === undefined) {
      mention = this.#checked ?? mention;
      this.#checked = undefined;
    }
    this.ledger.note(this.node, mention, outcome, outcome === Outcome.rejected ? reasonIn(match) : undefined);
    return mention;
  }
}

const reasonIn = (match: RegExpExecArray): string => match.groups?.reason || match.input.slice(match.index);

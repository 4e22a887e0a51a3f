import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { replaceFile } from "../../base/atomic-file.ts";
import { messageOf, SpinNodeError } from "../../base/errors.ts";
import type { LeanTypes } from "../../genesis/chain/ssz-types.ts";
import type { Anchor, TreeBlock } from "../consensus/block-tree.ts";
import { ForkChoice } from "../consensus/fork-choice.ts";
import { Block, hex } from "../consensus/rules.ts";
import type { Archive } from "../p2p/sync.ts";
import { BlockLog } from "./block-log.ts";

const FORMAT_VERSION = 1;
const SLOTS_BETWEEN_SNAPSHOTS = 256;
const DURABLE = { mode: 0o644, flush: true };
const FIX = "Start with --cleanData, or empty the folder.";

/** A node's stored chain: a finalized state every 256 slots, and every block. */
export class DataFolder {
  private readonly anchorFile: string;

  /** Refuses the folder of another genesis, or of a newer program. */
  constructor(
    private readonly dir: string,
    private readonly types: LeanTypes,
    genesisRoot: Uint8Array,
  ) {
    this.anchorFile = join(dir, "anchor.bin");
    const markerFile = join(dir, "chain.json");
    const marker = { version: FORMAT_VERSION, genesisRoot: `0x${hex(genesisRoot)}` };
    mkdirSync(dir, { recursive: true });
    if (!existsSync(markerFile)) replaceFile(markerFile, JSON.stringify(marker), DURABLE);
    const found = decode<typeof marker>(markerFile, (bytes) => ({ ...JSON.parse(bytes.toString()) }));
    if (found.version !== FORMAT_VERSION) {
      throw new SpinNodeError("stored-data-unreadable", {
        reason: `${dir} has format version ${found.version}; this program knows ${FORMAT_VERSION}.`,
        fix: FIX,
      });
    }
    if (found.genesisRoot !== marker.genesisRoot) {
      throw new SpinNodeError("stored-data-unreadable", {
        reason: `${dir} holds the chain of another genesis (${found.genesisRoot}, not ${marker.genesisRoot}).`,
        fix: FIX,
      });
    }
  }

  /** Rebuilds the chain from the newest of the given and the stored anchors, and stores all that follows. */
  open(given: Anchor): { chain: ForkChoice; archive: Archive } {
    const stored = this.readAnchor();
    const anchor = stored && stored.state.slot >= given.state.slot ? stored : given;
    const chain = new ForkChoice(this.types, anchor);
    if (anchor !== stored) this.writeAnchor(chain.finalized);
    const log = new BlockLog(join(this.dir, "blocks.bin"), (slot, bytes) => {
      try {
        if (slot > chain.finalized.slot) chain.importBlock(Block.deserialize(new Uint8Array(bytes)));
      } catch {
        // A damaged block is fetched from a peer again.
      }
    });
    chain.updateHead();
    this.follow(chain, log, anchor.state.slot);
    return { chain, archive: (slot) => log.read(slot) };
  }

  /** Whether the node has run here before. */
  hasChain(): boolean {
    return existsSync(this.anchorFile);
  }

  private follow(chain: ForkChoice, log: BlockLog, anchorSlot: number): void {
    const keep = ({ slot, bytes }: TreeBlock): void => bytes && log.keep(slot, bytes);
    let snapshotSlot = anchorSlot;
    keep(chain.finalized);
    chain.on("imported", keep).on("finalized", (blocks) => {
      // Two copies of one node can each make a block for a slot. The final one is the one to serve.
      for (const block of blocks) keep(block);
      if (chain.finalized.slot < snapshotSlot + SLOTS_BETWEEN_SNAPSHOTS) return;
      snapshotSlot = chain.finalized.slot;
      this.writeAnchor(chain.finalized);
    });
  }

  private readAnchor(): Anchor | undefined {
    if (!this.hasChain()) return undefined;
    return decode(this.anchorFile, (bytes) => {
      const end = 4 + bytes.readUInt32LE();
      const state = this.types.State.deserializeToViewDU(bytes.subarray(end));
      return { state, block: end > 4 ? new Uint8Array(bytes.subarray(4, end)) : undefined };
    });
  }

  private writeAnchor({ state, bytes = new Uint8Array() }: TreeBlock): void {
    const length = Buffer.alloc(4);
    length.writeUInt32LE(bytes.length);
    if (state) replaceFile(this.anchorFile, Buffer.concat([length, bytes, state.clone(true).serialize()]), DURABLE);
  }
}

function decode<T>(file: string, parse: (bytes: Buffer) => T): T {
  try {
    return parse(readFileSync(file));
  } catch (error) {
    throw new SpinNodeError("stored-data-unreadable", {
      reason: `cannot read ${file}: ${messageOf(error)}.`,
      fix: FIX,
    });
  }
}

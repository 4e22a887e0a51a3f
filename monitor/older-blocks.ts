import { type Block, type Checkpoint, ZERO_ROOT } from "./chain.ts";
import type { HttpClient } from "./poll/http.ts";
import { tryParse } from "./poll/parse-json.ts";
import { historicalRoots, parseStatePrefix } from "./poll/parse-state.ts";
import type { Deadlines } from "./poll/poller.ts";
import { FINALIZED_STATE, MAX_SSZ_BYTES, SSZ } from "./poll/routes.ts";
import { SideRequest } from "./poll/side-request.ts";
import { MAX_TRACED_LAG, REMEMBERED_SLOTS, type Snapshot } from "./snapshot.ts";

/** The request is costly: a node serializes its whole state. */
const ASK_AGAIN_MS = 30_000;
const TURNS_TRACED = 4;

interface Gap {
  /** The node with the highest finalized slot. */
  readonly apiUrl: string;
  readonly finalized: Checkpoint;
  /** The oldest known block of its chain. */
  readonly oldest: Block;
  readonly backToSlot: number;
}

/**
 * A node lists no block older than its finalized one, so its list cannot show whether a lagging node is on its chain.
 * A finalized state has the root of every earlier slot. This class adds those blocks to the tree.
 */
export class OlderBlocks {
  readonly #http: HttpClient;
  readonly #deadlines: Deadlines;
  #askAfter = 0;

  constructor(http: HttpClient, deadlines: Deadlines) {
    this.#http = http;
    this.#deadlines = deadlines;
  }

  /** An answer that comes too late for this round counts in a later one. */
  async fillIn(snapshot: Snapshot): Promise<void> {
    const gap = performance.now() >= this.#askAfter && gapIn(snapshot);
    if (!gap) return;
    this.#askAfter = performance.now() + ASK_AGAIN_MS;
    const fill = async (): Promise<void> => {
      const options = { accept: SSZ, maxBytes: MAX_SSZ_BYTES, timeoutMs: this.#deadlines.hardMs };
      const state = await this.#http.get(gap.apiUrl + FINALIZED_STATE, options);
      snapshot.tree.add(tryParse(state, (body) => blocksOf(gap, body)) ?? []);
    };
    await new SideRequest(fill(), this.#deadlines.softMs).doneOrLate;
  }
}

function gapIn({ nodes, tree, quorum }: Snapshot): Gap | undefined {
  const rooted = nodes.flatMap(({ node: { apiUrl }, chain }) =>
    chain?.head?.root ? { apiUrl, head: chain.head, finalized: chain.finalized } : [],
  );
  const [best] = rooted.toSorted((a, b) => b.finalized.slot - a.finalized.slot);
  if (!best) return undefined;
  const floor = best.finalized.slot - MAX_TRACED_LAG;
  const lagging = rooted.filter(({ head, finalized }) => finalized.slot < best.finalized.slot && head.slot >= floor);
  const chain = [...tree.ancestry(best.head.root)];
  const oldest = chain.at(-1);
  if (!oldest) return undefined;
  const known = new Set([oldest.parent, ...chain.map(({ root }) => root)]);
  const unconnected = lagging.filter(({ head }) => ![...tree.ancestry(head.root)].some(({ root }) => known.has(root)));
  // To see whose blocks are missing, the chain must reach back over each validator's last turns.
  const filled = new Set(chain.map(({ slot }) => slot));
  const isGapless = filled.size > best.head.slot - oldest.slot && filled.size >= quorum.total;
  const turnsSlot = best.head.slot - (isGapless ? 0 : Math.min(TURNS_TRACED * quorum.total, REMEMBERED_SLOTS));
  const backToSlot = Math.max(0, floor, Math.min(turnsSlot, ...unconnected.map(({ finalized }) => finalized.slot)));
  return backToSlot < oldest.slot ? { ...best, oldest, backToSlot } : undefined;
}

/** The ancestors of `oldest`, down to the first in or before `backToSlot`. Empty if the state is of another chain. */
function blocksOf({ finalized, oldest, backToSlot }: Gap, state: Buffer): Block[] {
  const rootAt = historicalRoots(state);
  // A state lacks the root of its own block, which not every client lists.
  const isOwnRootKnown = parseStatePrefix(state).slot === finalized.slot;
  const points: { root: string; slot: number }[] = [];
  for (let slot = oldest.slot - 1; slot >= 0 && (points.at(-2)?.slot ?? oldest.slot) > backToSlot; slot--) {
    const root = isOwnRootKnown && slot === finalized.slot ? finalized.root : rootAt(slot);
    if (!root) return [];
    if (root !== ZERO_ROOT) points.push({ root, slot });
  }
  if (points[0]?.root !== oldest.parent) return [];
  // The last was read only as a parent, unless it is the genesis block.
  return points.flatMap((point, place) => {
    const parent = point.slot === 0 ? ZERO_ROOT : points[place + 1]?.root;
    return parent ? { ...point, parent } : [];
  });
}

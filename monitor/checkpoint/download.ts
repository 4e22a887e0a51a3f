import type { Checkpoint } from "../chain.ts";
import type { HttpClient } from "../poll/http.ts";
import { FINALIZED_BLOCK, FINALIZED_STATE, MAX_SSZ_BYTES, SSZ } from "../poll/routes.ts";
import type { WatchedNode } from "../watched.ts";
import type { Agreement } from "./agreement.ts";

/** A finalized state, and its block where a node has it, both checked against the agreed root. */
export interface Download {
  readonly finalized: Checkpoint;
  readonly node: WatchedNode;
  readonly state: Buffer;
  readonly block?: Buffer;
}

const MAX_SOURCES_TRIED = 8;

async function fetchSsz(http: HttpClient, url: string, timeoutMs: number): Promise<Buffer | undefined> {
  const answer = await http.get(url, { accept: SSZ, maxBytes: MAX_SSZ_BYTES, timeoutMs });
  return answer.status === 200 ? answer.body : undefined;
}

/** Tries the agreeing nodes in turn. One that has the state alone is used only when none has the block too. */
export async function download(
  http: HttpClient,
  { finalized, nodes }: Agreement,
  timeoutMs: number,
): Promise<Download | undefined> {
  const { readBlockRoot, readState } = await import("../poll/ssz-roots.ts");
  let stateOnly: Download | undefined;
  for (const { node } of nodes.slice(0, MAX_SOURCES_TRIED)) {
    const [state, block] = await Promise.all([
      stateOnly ? undefined : fetchSsz(http, node.apiUrl + FINALIZED_STATE, timeoutMs),
      node.api.lacksFinalizedBlock ? undefined : fetchSsz(http, node.apiUrl + FINALIZED_BLOCK, timeoutMs),
    ]);
    if (state && readState(state)?.blockRoot === finalized.root) stateOnly = { finalized, node, state };
    if (stateOnly && block && readBlockRoot(block) === finalized.root) return { ...stateOnly, node, block };
  }
  return stateOnly;
}

/** The best agreeing node that has since finalized a descendant of the agreed block. */
export async function nodeWithNewerState(
  http: HttpClient,
  { finalized, nodes }: Agreement,
  timeoutMs: number,
): Promise<WatchedNode | undefined> {
  const { readState } = await import("../poll/ssz-roots.ts");
  for (const { node } of nodes.slice(0, MAX_SOURCES_TRIED)) {
    const state = await fetchSsz(http, node.apiUrl + FINALIZED_STATE, timeoutMs);
    if (state && readState(state)?.ancestorAt(finalized.slot) === finalized.root) return node;
  }
  return undefined;
}

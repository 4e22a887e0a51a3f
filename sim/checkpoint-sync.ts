import { once } from "node:events";
import type { IncomingMessage } from "node:http";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, SpinNodeError } from "../base/errors.ts";
import type { LeanTypes } from "../genesis/chain/ssz-types.ts";
import type { Anchor } from "./consensus/block-tree.ts";
import type { StateView } from "./consensus/justification.ts";
import { Block, isSame } from "./consensus/rules.ts";
import { isLoopback } from "./p2p/addresses.ts";

const STATE_ROUTE = "/lean/v0/states/finalized";
const BLOCK_ROUTE = "/lean/v0/blocks/finalized";
const ATTEMPTS = 5;
const RETRY_MS = 300;
const TIMEOUT_MS = 20_000;

/** Returns undefined for a 404. */
async function download(source: URL, route: string, signal: AbortSignal): Promise<Uint8Array | undefined> {
  const url = new URL(source);
  url.pathname = source.pathname.replace(/\/+$/, "").replace(new RegExp(`${STATE_ROUTE}$`), "") + route;
  const { get } = url.protocol === "https:" ? await import("node:https") : await import("node:http");
  const request = get(url, { signal, agent: false, headers: { accept: "application/octet-stream" } });
  const [response] = (await once(request, "response")) as [IncomingMessage];
  // From here on, a failure also ends the body.
  request.on("error", () => {});
  const body = await buffer(response);
  if (response.statusCode === 404) return undefined;
  if (response.statusCode !== 200) throw new Error(`${route} answers ${response.statusCode}`);
  return new Uint8Array(body);
}

function decodeState(types: LeanTypes, bytes: Uint8Array | undefined, genesis: StateView): StateView {
  if (!bytes) throw new Error(`${STATE_ROUTE} answers 404`);
  let state: StateView;
  try {
    state = types.State.deserializeToViewDU(bytes);
  } catch {
    throw new SpinNodeError("checkpoint-unavailable", "its answer is not a state with this network's kind of keys");
  }
  if (state.config.genesisTime !== genesis.config.genesisTime) {
    throw new SpinNodeError(
      "checkpoint-unavailable",
      `it has another genesis (time ${state.config.genesisTime}, not ${genesis.config.genesisTime})`,
    );
  }
  if (!isSame(state.validators.hashTreeRoot(), genesis.validators.hashTreeRoot())) {
    throw new SpinNodeError("checkpoint-unavailable", "it has another genesis (other validators)");
  }
  if (state.latestBlockHeader.slot !== state.slot || state.historicalBlockHashes.length !== state.slot) {
    throw new SpinNodeError("checkpoint-unavailable", "its state is not that of a block");
  }
  return state;
}

async function fetchOnce(url: URL, types: LeanTypes, genesis: StateView, signal: AbortSignal): Promise<Anchor> {
  // Both at once, since the finalized block moves on with every slot.
  const [stateBytes, blockBytes] = await Promise.all([
    download(url, STATE_ROUTE, signal),
    download(url, BLOCK_ROUTE, signal),
  ]);
  const state = decodeState(types, stateBytes, genesis);
  if (!blockBytes) return { state };
  const { block } = types.SignedBlock.deserialize(blockBytes);
  if (!isSame(block.stateRoot, state.hashTreeRoot())) throw new Error("its block and its state do not match");
  return { state, block: Block.serialize(block) };
}

/** `url` is a node's base URL or that of its finalized state. The source is trusted, once it is on this genesis. */
export async function fetchAnchor(url: URL, types: LeanTypes, genesis: StateView, ownIp: string): Promise<Anchor> {
  const failure = (reason: string): SpinNodeError =>
    new SpinNodeError("checkpoint-unavailable", `checkpoint sync from ${url.origin} failed: ${reason}`);
  if (isLoopback(ownIp) && !isLoopback(url.hostname) && !["localhost", "[::1]"].includes(url.hostname)) {
    throw failure("this node is on loopback, and contacts no other address");
  }
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  for (let attempt = 1; ; attempt++) {
    try {
      return await fetchOnce(url, types, genesis, signal);
    } catch (error) {
      if (signal.aborted) throw failure(`no answer within ${TIMEOUT_MS / 1000} s`);
      if (error instanceof SpinNodeError || attempt === ATTEMPTS) throw failure(messageOf(error));
      await sleep(RETRY_MS);
    }
  }
}

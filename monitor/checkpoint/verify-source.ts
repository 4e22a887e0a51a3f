import { SpinNodeError } from "../../base/errors.ts";
import { type Answer, HttpClient } from "../poll/http.ts";
import { printable, tryParse } from "../poll/parse-json.ts";
import { parseStatePrefix } from "../poll/parse-state.ts";
import { FINALIZED_BLOCK, FINALIZED_STATE, MAX_SSZ_BYTES, SSZ, SSZ_TIMEOUT_MS } from "../poll/routes.ts";
import type { MonitoredNetwork } from "../target.ts";

/** Checks that a source, given by its base or its state URL, serves a state of this network. */
export async function verifyCheckpointUrl(
  url: string,
  network: MonitoredNetwork,
  signal?: AbortSignal,
): Promise<{ slot: number; warnings: string[] }> {
  const { stateUrl, blockUrl, shown } = routesOf(url);
  const http = new HttpClient();
  const options = { accept: SSZ, maxBytes: MAX_SSZ_BYTES, timeoutMs: SSZ_TIMEOUT_MS, signal };
  const [state, block] = await Promise.all([http.get(stateUrl, options), http.get(blockUrl, options)]);
  http.close();
  signal?.throwIfAborted();

  const prefix = tryParse(state, parseStatePrefix);
  if (state.status !== 200 || !prefix) {
    const fix = "Check the URL, or leave it out to sync from a running node.";
    throw new SpinNodeError("checkpoint-unavailable", {
      reason: `${shown} gives no finalized state: ${describe(state)}.`,
      fix,
    });
  }
  const count = (await import("../poll/ssz-roots.ts")).readState(state.body)?.validatorCount;
  const difference =
    ((prefix.genesisTime ?? network.genesisTime) !== network.genesisTime &&
      `its genesis time is ${prefix.genesisTime}, not ${network.genesisTime}`) ||
    ((count ?? network.validatorCount) !== network.validatorCount &&
      `it has ${count} validators, not ${network.validatorCount}`);
  if (difference) {
    const fix = "Name a node of this network, or leave the URL out.";
    throw new SpinNodeError("genesis-mismatch", { reason: `${shown} serves another network: ${difference}.`, fix });
  }
  const warnings = [
    count === undefined && `The state from ${shown} has a shape that spin-node does not know, so it was not checked.`,
    prefix.slot === 0 && `${shown} has finalized nothing yet, and some clients refuse a checkpoint at slot 0.`,
    block.status !== 200 && `${shown} gives no finalized block (${describe(block)}), which newer clients ask for.`,
  ];
  return { slot: prefix.slot, warnings: warnings.filter((warning) => warning !== false) };
}

function routesOf(text: string): { stateUrl: string; blockUrl: string; shown: string } {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) {
    const example = `http://127.0.0.1:5052${FINALIZED_STATE}`;
    throw new SpinNodeError("invalid-usage", `The checkpoint URL must start with http:// or https://, as ${example}`);
  }
  const path = url.pathname.replace(/\/+$/, "");
  const statePath = path.endsWith("/states/finalized") ? path : path + FINALIZED_STATE;
  const at = (pathname: string): string => Object.assign(new URL(url), { pathname }).href;
  const blockPath = statePath.replace(/\/states\/finalized$/, FINALIZED_BLOCK.slice("/lean/v0".length));
  // Without a password or a query, either of which may be a secret.
  return { stateUrl: at(statePath), blockUrl: at(blockPath), shown: url.origin + statePath };
}

function describe(answer: Answer): string {
  const { status, failure } = answer;
  // A checkpoint server says why it has none.
  if (answer.status === 503 && answer.reason) return `HTTP 503, "${printable(answer.reason)}"`;
  if (status) return status === 200 ? "the answer is not SSZ" : `HTTP ${status}`;
  const words = {
    refused: "connection refused",
    timeout: "no answer in time",
    unreachable: "the host cannot be reached",
    oversized: "the answer is too large",
  };
  return failure ? words[failure] : "no answer";
}

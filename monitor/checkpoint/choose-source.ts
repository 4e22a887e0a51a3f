import { SpinNodeError } from "../../base/errors.ts";
import { pause } from "../../base/pause.ts";
import { createMonitor } from "../monitor.ts";
import { HttpClient } from "../poll/http.ts";
import { FINALIZED_STATE, SSZ_TIMEOUT_MS } from "../poll/routes.ts";
import type { NetworkSource } from "../target.ts";
import { findAgreement, upstreamsOf } from "./agreement.ts";
import { describeDisagreement } from "./disagreement.ts";
import { download, nodeWithNewerState } from "./download.ts";

/** Finality moves while nodes are asked, so one disagreement proves nothing. */
const ATTEMPTS = 5;
const RETRY_MS = 300;

/** The state URL of the best node among those that agree, leaving out the nodes that are to be synced. */
export async function chooseCheckpointUrl(
  source: NetworkSource,
  { exclude, signal }: { readonly exclude: readonly string[]; readonly signal?: AbortSignal },
): Promise<string> {
  const monitor = createMonitor(source);
  const http = new HttpClient();
  const stop = (): void => http.close();
  signal?.addEventListener("abort", stop);
  try {
    let problem = "";
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      if (attempt > 0) await pause(RETRY_MS, signal);
      const round = await monitor.round(signal);
      const others = (round ? upstreamsOf(round.snapshot) : []).filter(({ node }) => !exclude.includes(node.name));
      if (others.length === 0) {
        throw new SpinNodeError("checkpoint-unavailable", {
          reason: "No other node runs to sync from.",
          fix: "Start one, or name a source with --checkpoint-sync-url.",
        });
      }
      const agreement = findAgreement(others);
      // A round that waits for a slow node can outlast a slot, and then no state is ever the agreed one.
      const found =
        agreement &&
        ((await download(http, agreement, SSZ_TIMEOUT_MS))?.node ??
          (await nodeWithNewerState(http, agreement, SSZ_TIMEOUT_MS)));
      if (found) return found.apiUrl + FINALIZED_STATE;
      problem = agreement
        ? `No node serves a state that matches the finalized block of slot ${agreement.finalized.slot}.`
        : describeDisagreement(others, "other node");
    }
    signal?.throwIfAborted();
    throw new SpinNodeError("checkpoint-unavailable", {
      reason: problem,
      fix: "Try again, or name a source with --checkpoint-sync-url.",
    });
  } finally {
    signal?.removeEventListener("abort", stop);
    monitor.close();
    http.close();
  }
}

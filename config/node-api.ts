/** How a client's HTTP API and metrics differ from leanSpec's. Client modules declare it; the monitor reads it. */
export interface ApiDeviations {
  /** `/lean/v0/blocks/finalized` is not served. */
  readonly lacksFinalizedBlock?: boolean;
  /** `lean_current_slot` is the slot of the node's state, so it says nothing about its clock. */
  readonly currentSlotIsNotClock?: boolean;
  /** `lean_connected_peers` is missing until the node has had a peer. */
  readonly omitsZeroPeers?: boolean;
  /** The client's own name for a standard metric, by standard name. */
  readonly metricNames?: Readonly<Record<string, string>>;
  /**
   * By standard name: what a metric measures, where that is not what it does in other clients, as in "counts only valid
   * votes". Findings and the timeline ignore such a metric. Plots and panels show it with this note.
   */
  readonly metricDifferences?: Readonly<Record<string, string>>;
}

/** `metricDifferences`, with what the other fields imply. */
export function metricDifferencesOf(api: ApiDeviations): Readonly<Record<string, string>> {
  const clock = api.currentSlotIsNotClock && { lean_current_slot: "is the slot of its state, not of its clock" };
  return { ...clock, ...api.metricDifferences };
}

/** How a client's HTTP API and metrics differ from leanSpec's. Client modules declare it; the monitor reads it. */
export interface ApiDeviations {
  /** `/lean/v0/blocks/finalized` is not served. */
  readonly lacksFinalizedBlock?: boolean;
  /** `lean_current_slot` is the slot of the node's state, so it says nothing about its clock. */
  readonly currentSlotIsNotClock?: boolean;
  /** The client's own name for a standard metric, by standard name. */
  readonly metricNames?: Readonly<Record<string, string>>;
}

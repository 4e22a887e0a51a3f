import type { MonitoredNetwork, MonitoredNode } from "./target.ts";

export interface WatchedNode extends MonitoredNode {
  /** An upstream's `path`: the last place to look for its slots. */
  readonly slotsPath?: string;
}

type GenesisFields = "genesisTime" | "genesisRoot" | "activeEpoch";

/** A network of which only the addresses may be known, as from an upstreams file. An unknown `validatorCount` is 0. */
export interface WatchedNetwork
  extends Omit<MonitoredNetwork, GenesisFields | "nodes">,
    Partial<Pick<MonitoredNetwork, GenesisFields>> {
  readonly nodes: readonly WatchedNode[];
}

export type WatchedSource = () => Promise<WatchedNetwork | undefined>;

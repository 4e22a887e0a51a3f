import type { Argument, ClientNode } from "../define-client.ts";

/** The four flags that the clients have agreed on. */
export function roleFlags(node: ClientNode): Argument[] {
  return [
    ["--attestation-committee-count", node.committeeCount],
    node.isAggregator && "--is-aggregator",
    ["--aggregate-subnet-ids", node.aggregateSubnetIds],
    ["--checkpoint-sync-url", node.checkpointSyncUrl],
  ];
}

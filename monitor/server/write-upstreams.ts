import type { MonitoredNetwork } from "../target.ts";

export const UPSTREAMS_FORMAT = 1;

/** The text of an `upstreams.json` that leanpoint reads too, with all that `spin-node serve` needs for findings. */
export function renderUpstreams(network: MonitoredNetwork): string {
  const file = {
    format: UPSTREAMS_FORMAT,
    network: {
      name: network.name,
      genesis_time: network.genesisTime,
      genesis_root: network.genesisRoot,
      seconds_per_slot: network.secondsPerSlot,
      validator_count: network.validatorCount,
      committee_count: network.committeeCount,
      active_epoch: network.activeEpoch,
      has_key_life: network.hasKeyLife,
    },
    upstreams: network.nodes.map((node) => ({
      name: node.name,
      url: node.apiUrl,
      path: "/lean/v0/health",
      metrics_url: node.metricsUrl,
      client: node.client,
      validators: node.validators,
      subnet: node.subnet,
      is_aggregator: node.isAggregator,
      aggregated_subnets: node.aggregatedSubnets,
      api: node.api,
    })),
  };
  return `${JSON.stringify(file, null, 2)}\n`;
}

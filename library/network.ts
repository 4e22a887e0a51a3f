import { statSync } from "node:fs";
import { loadNetwork } from "../config/load.ts";
import { chooseAggregators } from "../config/nodes/aggregators.ts";
import { formatProblem } from "../config/yaml/problems.ts";
import { layoutOf } from "../devnet/state/layout.ts";
import { check, checkOptions, NETWORK, TEXT } from "./checks.ts";
import { withErrorCodes } from "./error-codes.ts";
import type { Network, NetworkOptions, NodeSummary } from "./types.ts";

export function summaryOf({ name, client, validators, subnet, isAggregator }: NodeSummary): NodeSummary {
  return { name, client, validators, subnet, isAggregator };
}

/** The network as a start of all its nodes would run it. */
export function describeNetwork(path: string, options: NetworkOptions = {}): Promise<Network> {
  return withErrorCodes(undefined, async () => {
    check("path", path, TEXT);
    checkOptions(options, NETWORK);
    const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory();
    const loaded = await loadNetwork(isFolder ? layoutOf(path).configFile : path, options);
    const { file, profile, committeeCount, validatorCount, nodes, warnings } = chooseAggregators(loaded, {});
    return {
      file,
      profile,
      subnets: committeeCount,
      validatorCount,
      nodes: nodes.map((node) => {
        const { quic, api, metrics } = node.ports;
        return { ...summaryOf(node), host: node.host, ports: { quic, api, metrics } };
      }),
      warnings: warnings.map((warning) => formatProblem(file, warning)),
    };
  });
}

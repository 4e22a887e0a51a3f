import { expect, test } from "vitest";
import { metricsNetwork, SIGNATURE_PANELS } from "../support/metrics.ts";
import { lacks } from "../support/programs.ts";

const { PROMETHEUS_BINARY } = process.env;

test.skipIf(!PROMETHEUS_BINARY || lacks("dockerd"))(
  "the Prometheus at PROMETHEUS_BINARY answers the dashboard",
  async () => {
    const net = await metricsNetwork(PROMETHEUS_BINARY, { clients: { sim: 2 } });
    await net.start("--metrics");
    expect(await net.emptyPanels(SIGNATURE_PANELS.length)).toEqual(SIGNATURE_PANELS);
    expect(await net.ask('up{node!=""} == 1')).toHaveLength(2);
  },
);

import { describe, expect, inject, onTestFinished, test } from "vitest";
import { importImage } from "../support/images.ts";
import { metricsNetwork, SIGNATURE_PANELS } from "../support/metrics.ts";
import { lacks } from "../support/programs.ts";
import { until } from "../support/until.ts";

// What real clients serve and the stand-in does not: peers counted twice, and timings under other names.
const ODD_METRICS = `lean_connected_peers 3
lean_connected_peers{client="other"} 3
lean_pq_signature_attestation_verification_time_seconds_sum $((n * 2))
lean_pq_signature_attestation_verification_time_seconds_count $((n * 8))
lean_fork_choice_block_processing_time_seconds_sum 0
lean_fork_choice_block_processing_time_seconds_count $n
odd_import_seconds_sum $((n * 3))
odd_import_seconds_count $n`;
const ODD_API = {
  metricNames: { lean_fork_choice_block_processing_time_seconds: "odd_import_seconds" },
  metricDifferences: { lean_pq_signature_attestation_verification_time_seconds: "costs $1" },
};
const ODD_CLIENT = `#!/bin/sh
trap "exit 0" TERM
httpd -f -p "127.0.0.1:$1" -h /tmp &
while n=$((n + 1)); do cat > /tmp/next <<END
${ODD_METRICS}
END
busybox mv /tmp/next /tmp/metrics; sleep 0.5; done
`;

describe.skipIf(lacks("dockerd") || lacks("prometheus"))("--metrics", () => {
  test("a real Prometheus has every node up, answers the dashboard, and follows a replacement", async () => {
    await importImage(inject("dockerHost"), "odd:test", {
      files: { "/odd": ODD_CLIENT },
      changes: ['ENTRYPOINT ["/odd"]'],
    });
    const net = await metricsNetwork("/usr/bin/prometheus", {
      clients: { sim: 3, odd: 1 },
      files: {
        "client-cmds/odd-cmd.mjs": `export default { name: "odd", images: "odd:test", anySlotTime: true, api: ${JSON.stringify(ODD_API)}, args: (node) => [node.ports.metrics] };`,
      },
    });
    // The images' users must be able to read their config, whatever ours is.
    const umask = process.umask(0o077);
    onTestFinished(() => void process.umask(umask));
    const { sidecars } = JSON.parse((await net.start("--metrics", "--json")).stdout);
    expect(sidecars).toEqual([
      { name: "prometheus", url: `http://127.0.0.1:${net.env.PROMETHEUS_HOST_PORT}` },
      { name: "grafana", url: `http://127.0.0.1:${net.env.GRAFANA_HOST_PORT}` },
    ]);

    const upNodes = (names) =>
      until(`${names} are up`, async () => {
        const { data } = await (await fetch(`${sidecars[0].url}/api/v1/targets`)).json();
        const up = data.activeTargets.flatMap(({ labels, health }) => (labels.node && health === "up" ? [labels] : []));
        return String(up.map(({ node }) => node).sort()) === String(names) && up;
      });
    for (const labels of await upNodes(["odd_0", "sim_0", "sim_1", "sim_2"]))
      expect(labels).toMatchObject({ client: labels.node.split("_")[0], subnet: "0", network: "net" });

    const unreported = SIGNATURE_PANELS.filter((title) => title !== "Verifying a signature");
    expect(await net.emptyPanels(unreported.length)).toEqual(unreported);
    await expect
      .poll(() => net.panel("Peers"), { timeout: 60_000 })
      .toEqual({ odd_0: 3, sim_0: 2, sim_1: 2, sim_2: 2 });
    expect(await net.ask('lean_connected_peers{client="odd", peer_client="other"}')).toHaveLength(1);
    expect((await net.panel("Verifying a signature")).odd_0).toBeCloseTo(0.25, 1);
    expect((await net.panel("Importing a block")).odd_0).toBeCloseTo(3, 0);
    expect(await net.ask('{node="odd_0", differs="(costs $1)"}')).toHaveLength(2);
    const memory = await net.panel("Memory");
    expect(memory.odd_0).toBeGreaterThan(1e4);
    expect(memory.sim_0).toBeGreaterThan(Math.max(2e7, memory.odd_0));

    await until("a slot is finalized", async () => (await net.panel("Finalized")).undefined > 0);
    await net.ok(["--restart-client", "sim_2", "--replace-with", "sim_9", "--detach"], {
      env: { PROMETHEUS_IMAGE: "", PROMETHEUS_HOST_PORT: "" },
    });
    await upNodes(["odd_0", "sim_0", "sim_1", "sim_9"]);
    expect(await net.ask('count_over_time(up{node="sim_2"}[10m])')).toHaveLength(1);

    await net.ok(["--stop"]);
    expect([await net.containers(), net.processes()]).toEqual([[], []]);
  });
});

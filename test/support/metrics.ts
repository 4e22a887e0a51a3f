import { expect, inject } from "vitest";
import { dashboardQueries } from "./dashboard.ts";
import { testNetwork } from "./devnet.ts";
import { importImage } from "./images.ts";
import { testPorts } from "./ports.ts";
import { until } from "./until.ts";

// Grafana is not available here. This does what its start needs: it reads the provisioning and writes under the data path.
const GRAFANA = `#!/bin/sh
set -e
cat "$GF_PATHS_PROVISIONING"/*/*.yaml "$GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH" > "$GF_PATHS_DATA/grafana.db"
mkdir -p "$GF_PATHS_PLUGINS"
trap "exit 0" TERM
httpd -f -p "$GF_SERVER_HTTP_ADDR:$GF_SERVER_HTTP_PORT" -h /tmp &
wait
`;

/** A test network whose `--metrics` runs the Prometheus binary `program`. Both images have their real ones' users. */
export async function metricsNetwork(program, options = {}) {
  const host = inject("dockerHost");
  const [PROMETHEUS_HOST_PORT, GRAFANA_HOST_PORT, RESOURCES_HOST_PORT] = (await testPorts(3)).map(String);
  const [PROMETHEUS_IMAGE, GRAFANA_IMAGE] = await Promise.all([
    importImage(host, "prometheus:test", {
      programs: { "/bin/prometheus": program },
      changes: ["USER 65534", 'ENTRYPOINT ["/bin/prometheus"]'],
    }),
    importImage(host, "grafana:test", {
      files: { "/run.sh": GRAFANA },
      changes: ["USER 472", 'ENTRYPOINT ["/run.sh"]'],
    }),
  ]);
  const env = {
    DOCKER_HOST: host,
    PROMETHEUS_HOST_PORT,
    GRAFANA_HOST_PORT,
    RESOURCES_HOST_PORT,
    PROMETHEUS_IMAGE,
    GRAFANA_IMAGE,
  };
  const net = await testNetwork({ ...options, env });
  const ask = async (query) => {
    const body = new URLSearchParams({ query });
    const answer = await (
      await fetch(`http://127.0.0.1:${PROMETHEUS_HOST_PORT}/api/v1/query`, { method: "POST", body })
    ).json();
    expect(answer, query).toMatchObject({ status: "success" });
    return answer.data.result;
  };
  const queries = dashboardQueries("net");
  return {
    ...net,
    ask,
    /** A panel's values by node. */
    async panel(name) {
      const series = await ask(queries.find(({ title }) => title === name).query);
      return Object.fromEntries(series.map(({ metric, value }) => [metric.node, Number(value[1])]));
    },
    /** Asks every query, until the panels without data are `count` or fewer. Gives their titles. */
    emptyPanels: (count) =>
      until(`at most ${count} panels are empty`, async () => {
        const empty = [];
        for (const { title, query } of queries) if ((await ask(query)).length === 0) empty.push(title);
        return empty.length <= count && empty;
      }),
  };
}

/** The stand-in signs nothing. */
export const SIGNATURE_PANELS = [
  "Signing",
  "Verifying a signature",
  "Building an aggregate",
  "Verifying an aggregate",
  "Aggregation round",
  "Aggregates built",
];

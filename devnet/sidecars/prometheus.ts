import { stringify } from "yaml";
import { hostAndPort } from "../../base/ports.ts";
import type { ApiDeviations } from "../../config/node-api.ts";
import { metricDifferencesOf } from "../../config/node-api.ts";
import type { ServiceSpec } from "../plan/service.ts";
import type { RecordedNode, RunRecord } from "../state/record-types.ts";
import { addressOf, type Sidecar, type SidecarDefaults, type SidecarHost, sidecarOf } from "./sidecar.ts";

export const PROMETHEUS: SidecarDefaults = {
  name: "prometheus",
  title: "Prometheus",
  image: "prom/prometheus:v3.8.0",
  port: 9090,
  containerName: "lean-prometheus",
};

/** Our exporter of the nodes' processor time and memory. */
export const RESOURCES: SidecarDefaults = { name: "resources", title: "The resource exporter", port: 9098 };

export const SIZE_LIMIT_FLAG = "--storage.tsdb.retention.size=5GB";

const CONFIG_FILE = "prometheus.yml";
const EXPORTER_FILE = "exporter.json";

export interface ScrapeTarget {
  readonly node: Pick<RecordedNode, "name" | "client" | "subnet"> & { readonly api?: ApiDeviations };
  readonly network: string;
  /** `HOST:PORT`. */
  readonly address: string;
  /** Labels besides the common four. */
  readonly labels?: Readonly<Record<string, string>>;
}

/** The labels of a node's series and log lines, wherever it runs. */
export function nodeLabels({ node, network }: Pick<ScrapeTarget, "node" | "network">): Record<string, string> {
  return { node: node.name, client: node.client, subnet: String(node.subnet), network };
}

/** One of Prometheus's `scrape_configs`. The job is named as the node, which lean-quickstart's dashboards expect. */
export function nodeScrapeConfig(target: ScrapeTarget): object {
  return {
    job_name: target.node.name,
    static_configs: [{ targets: [target.address], labels: { ...nodeLabels(target), ...target.labels } }],
    // `lean_connected_peers` names the peer in a `client` label of its own, which Prometheus renames to `exported_client`.
    metric_relabel_configs: [
      { source_labels: ["exported_client"], target_label: "peer_client" },
      { action: "labeldrop", regex: "exported_client" },
      ...meaningLabels(target.node.api ?? {}),
    ],
  };
}

/**
 * The dashboard reads two labels. `stands_for` marks a client's own series that replaces a standard one, and the
 * replaced series itself. `differs` says how a series differs from that of other clients.
 */
function meaningLabels(api: ApiDeviations): object[] {
  const label = (name: string, target_label: string, replacement: string): object => ({
    source_labels: ["__name__"],
    regex: `${name.replaceAll(/[^\w:]/g, "\\$&")}(_sum|_count|_bucket|)`,
    target_label,
    replacement,
  });
  return [
    ...Object.entries(api.metricNames ?? {}).flatMap(([standard, own]) => [
      label(standard, "stands_for", "nothing"),
      label(own, "stands_for", `${standard}$1`),
    ]),
    ...Object.entries(metricDifferencesOf(api)).map(([name, note]) =>
      label(api.metricNames?.[name] ?? name, "differs", `(${note.replaceAll("$", "$$$$")})`),
    ),
  ];
}

/** The Go programs read YAML 1.1, where a bare `no` or `on` is not text. */
export function renderGoYaml(config: object): string {
  return stringify(config, { version: "1.1", aliasDuplicateObjects: false });
}

/** Once a slot, so that the graphs show every slot. */
export function scrapeInterval({ chain }: RunRecord): string {
  return `${Math.ceil(Math.min(chain.secondsPerSlot, 15))}s`;
}

/** Every node of the network is a target, so that one which another terminal starts later needs no reload. */
export function prometheusFiles(record: RunRecord): ServiceSpec["files"] {
  const config = {
    global: { scrape_interval: scrapeInterval(record) },
    scrape_configs: [
      ...record.nodes.map((node) =>
        nodeScrapeConfig({ node, network: record.chain.name, address: new URL(node.metricsUrl).host }),
      ),
      // The exporter's address is in a separate file, so that this file depends only on the run record.
      { job_name: "spin-node/resources", file_sd_configs: [{ files: [EXPORTER_FILE] }] },
    ],
  };
  return { [CONFIG_FILE]: renderGoYaml(config) };
}

export function prometheus(site: SidecarHost): Sidecar {
  const { bind, port } = addressOf(site, PROMETHEUS);
  const exporter = new URL(addressOf(site, RESOURCES).url).host;
  return sidecarOf(site, PROMETHEUS, {
    options: { user: site.user },
    args: [
      `--config.file=/data/${CONFIG_FILE}`,
      "--storage.tsdb.path=/data/tsdb",
      "--storage.tsdb.retention.time=30d",
      SIZE_LIMIT_FLAG,
      `--web.listen-address=${hostAndPort(bind, port)}`,
    ],
    files: { ...prometheusFiles(site.record), [EXPORTER_FILE]: JSON.stringify([{ targets: [exporter] }]) },
  });
}

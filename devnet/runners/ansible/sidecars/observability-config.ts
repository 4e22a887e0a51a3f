import { unescape as percentDecode } from "node:querystring";
import type { NodeConfig } from "../../../../config/network.ts";
import type { ScrapeTarget } from "../../../sidecars/prometheus.ts";
import { nodeLabels, nodeScrapeConfig } from "../../../sidecars/prometheus.ts";
import { REMOTE_LABELS } from "../hosts/host-facts.ts";

/** One host's nodes. `instance`, `type` and `client_type` are the labels that lean-quickstart's dashboards select by. */
export interface Source {
  readonly network: string;
  readonly instance: string;
  readonly nodes: readonly (NodeConfig & ScrapeTarget["node"])[];
}

/** Programs log the URL that they send to, so the login is passed separately. */
export function splitLogin(text: string): { url: string; login?: { username: string; password: string } } {
  const url = new URL(text);
  const login = { username: percentDecode(url.username), password: percentDecode(url.password) };
  url.username = "";
  url.password = "";
  return { url: url.href, ...((login.username || login.password) && { login }) };
}

function endpoint(text: string): object {
  const { url, login } = splitLogin(text);
  return { url, basic_auth: login };
}

/** Relabelling rules that give a container's series or lines the labels of its node, whose name is in `label`. */
function labelsByNode({ nodes, network }: Source, label: string): object[] {
  return nodes.flatMap((node) =>
    Object.entries({ ...nodeLabels({ node, network }), client_type: node.client }).map(([name, value]) => ({
      source_labels: [label],
      regex: node.name.replaceAll(".", "\\."),
      target_label: name,
      replacement: value,
    })),
  );
}

export function prometheusConfig(
  source: Source,
  exporters: { host: string; containers: string },
  remoteWrite?: string,
): object {
  const { network, instance, nodes } = source;
  const job = (name: string, target: string, type: string): object => ({
    job_name: name,
    static_configs: [{ targets: [target], labels: { instance, network, type } }],
  });
  return {
    global: { scrape_interval: "15s" },
    scrape_configs: [
      ...nodes.map((node) =>
        nodeScrapeConfig({
          node,
          network,
          address: `127.0.0.1:${node.ports.metrics}`,
          labels: { instance, type: "app", client_type: node.client },
        }),
      ),
      job("node_exporter", exporters.host, "node"),
      {
        ...job("cadvisor", exporters.containers, "docker"),
        metric_relabel_configs: labelsByNode(source, "container_label_spin_node_node"),
      },
    ],
    remote_write: remoteWrite && [endpoint(remoteWrite)],
  };
}

/** Docker label filters that select the node containers of the network in `root`. */
export function containerFilters(root: string): string[] {
  return [`${REMOTE_LABELS.network}=${root}`, `${REMOTE_LABELS.role}=node`];
}

export function streamLabels({ instance, network }: Source): object {
  return { instance, network, job: instance };
}

export function logLabelRules(source: Source): object[] {
  return [
    { source_labels: ["__meta_docker_container_name"], regex: "/(.*)", target_label: "container" },
    { source_labels: ["__meta_docker_container_log_stream"], target_label: "stream" },
    ...labelsByNode(source, "__meta_docker_container_label_spin_node_node"),
  ];
}

export function promtailConfig(
  source: Source,
  own: { bind: string; port: number; root: string; socket: string },
  loki: string,
): object {
  return {
    server: {
      http_listen_address: own.bind,
      http_listen_port: own.port,
      grpc_listen_address: "127.0.0.1",
      grpc_listen_port: 0,
    },
    positions: { filename: "/data/positions.yaml" },
    clients: [{ ...endpoint(loki), external_labels: streamLabels(source) }],
    scrape_configs: [
      {
        job_name: "nodes",
        docker_sd_configs: [
          {
            host: `unix://${own.socket}`,
            refresh_interval: "5s",
            filters: [{ name: "label", values: containerFilters(own.root) }],
          },
        ],
        relabel_configs: logLabelRules(source),
      },
    ],
  };
}

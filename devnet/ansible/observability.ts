import { posix } from "node:path";
import { unescape as percentDecode } from "node:querystring";
import { stringify } from "yaml";
import type { DockerOptions } from "../../client-cmds/launch.ts";
import { containerNameOf } from "../plan.ts";
import type { RunRecord } from "../record.ts";
import type { RemoteSidecar } from "./sidecars.ts";
import { REMOTE_LABELS } from "./survey.ts";
import type { Deploy, Target } from "./targets.ts";

/** lean-quickstart's ports, here on loopback only. `<NAME>_IMAGE` replaces an image. */
const OBSERVERS = {
  prometheus: { title: "Prometheus", image: "prom/prometheus:v3.8.0", port: 9090 },
  node_exporter: { title: "The host exporter", image: "prom/node-exporter:v1.8.2", port: 9100 },
  cadvisor: { title: "The container exporter", image: "ghcr.io/google/cadvisor:v0.60.5", port: 9098 },
  promtail: { title: "The log shipper", image: "grafana/promtail:3.6.11", port: 9080 },
} as const;

type Observer = keyof typeof OBSERVERS;

const addressOf = (observer: Observer): string => `127.0.0.1:${OBSERVERS[observer].port}`;

export function isObserver(name: string): boolean {
  return Object.keys(OBSERVERS).some((observer) => name.startsWith(`${observer}-`));
}

/** Programs log the URL that they send to, so its login must travel apart from it. */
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

/** Metrics with `observability.remoteWrite` or `--metrics`, and logs with `observability.loki`. */
export function observersFor(
  deploy: Deploy,
  { host }: Target,
  record: RunRecord,
  hasMetrics: boolean,
): RemoteSidecar[] {
  const { network, settings } = deploy.resolved;
  const { root } = deploy.session.fleet;
  const { remoteWrite, loki } = network.observability ?? {};
  const nodes = network.nodes.filter(({ name }) => host.services.includes(name));
  const [first] = nodes;
  if (!first) return [];
  const labels = { instance: first.host, network: record.chain.name };

  const observer = (kind: Observer, args: string[], options: DockerOptions, config?: object): RemoteSidecar => {
    const { title, image, port } = OBSERVERS[kind];
    return {
      title,
      spec: {
        name: `${kind}-${host.name.replaceAll(/[^\w.-]/g, "_")}`,
        role: "sidecar",
        client: kind,
        host: first.host,
        program: {
          mode: "docker",
          image: deploy.session.context.variables[`${kind.toUpperCase()}_IMAGE`] || image,
          options,
        },
        containerName: containerNameOf(`lean-${kind}`, settings.prefix),
        args,
        env: {},
        dataDir: posix.join(root, "observability", kind),
        files: config ? { "config.yml": stringify(config, { version: "1.1", aliasDuplicateObjects: false }) } : {},
        ports: [{ port, protocol: "tcp", role: "HTTP" }],
        cwd: root,
        coreDumps: false,
      },
    };
  };
  const job = (name: string, target: string, own: object): object => ({
    job_name: name,
    static_configs: [{ targets: [target], labels: { ...labels, ...own } }],
  });

  const prometheus = {
    global: { scrape_interval: "15s" },
    scrape_configs: [
      ...nodes.map((node) =>
        job(node.name, `127.0.0.1:${node.ports.metrics}`, { type: "app", client_type: node.client }),
      ),
      job("node_exporter", addressOf("node_exporter"), { type: "node" }),
      {
        ...job("cadvisor", addressOf("cadvisor"), { type: "docker" }),
        metric_relabel_configs: [
          { source_labels: ["container_label_spin_node_node"], regex: "([^_-]+)_.*", target_label: "client_type" },
        ],
      },
    ],
    remote_write: remoteWrite && [endpoint(remoteWrite)],
  };
  const copied = (source: string, target: string): object => ({
    source_labels: [`__meta_docker_container_${source}`],
    regex: "/?(.*)",
    target_label: target,
  });
  const ofNodes = [`${REMOTE_LABELS.network}=${root}`, `${REMOTE_LABELS.role}=node`];
  const promtail = loki && {
    server: {
      http_listen_address: "127.0.0.1",
      http_listen_port: OBSERVERS.promtail.port,
      grpc_listen_address: "127.0.0.1",
      grpc_listen_port: 0,
    },
    positions: { filename: "/data/positions.yaml" },
    clients: [{ ...endpoint(loki), external_labels: { ...labels, job: first.host } }],
    scrape_configs: [
      {
        job_name: "nodes",
        docker_sd_configs: [
          {
            host: "unix:///var/run/docker.sock",
            refresh_interval: "5s",
            filters: [{ name: "label", values: ofNodes }],
          },
        ],
        relabel_configs: [
          copied("name", "container"),
          copied("label_spin_node_node", "node"),
          copied("log_stream", "stream"),
        ],
      },
    ],
  };

  const metrics = [
    observer(
      "prometheus",
      [
        "--config.file=/data/config.yml",
        "--storage.tsdb.path=/data/tsdb",
        "--storage.tsdb.retention.time=15d",
        `--web.listen-address=${addressOf("prometheus")}`,
      ],
      {},
      prometheus,
    ),
    observer("node_exporter", ["--path.rootfs=/host", `--web.listen-address=${addressOf("node_exporter")}`], {
      pid: "host",
      volumes: ["/:/host:ro"],
    }),
    observer("cadvisor", ["--listen_ip=127.0.0.1", `--port=${OBSERVERS.cadvisor.port}`, "--docker_only=true"], {
      privileged: true,
      volumes: ["/:/rootfs:ro", "/var/run:/var/run:ro", "/sys:/sys:ro", "/var/lib/docker:/var/lib/docker:ro"],
    }),
  ];
  const socket = { volumes: ["/var/run/docker.sock:/var/run/docker.sock:ro"] };
  return [
    ...(remoteWrite || hasMetrics ? metrics : []),
    ...(promtail ? [observer("promtail", ["-config.file=/data/config.yml"], socket, promtail)] : []),
  ];
}

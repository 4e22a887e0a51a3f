import { posix } from "node:path";
import { hostAndPort } from "../../../../base/ports.ts";
import type { DockerOptions } from "../../../../client-cmds/launch.ts";
import type { Variables } from "../../../context.ts";
import { PROMETHEUS, renderGoYaml, SIZE_LIMIT_FLAG } from "../../../sidecars/prometheus.ts";
import type { RemoteSidecar } from "../../../sidecars/sidecar.ts";
import { addressOf, type SidecarDefaults, type SidecarHost, sidecarOf } from "../../../sidecars/sidecar.ts";
import { nodesNamed } from "../../../state/record.ts";
import type { Host } from "../../../state/record-types.ts";
import { remoteRootOf } from "../placement.ts";
import { alloyConfig } from "./alloy-config.ts";
import { prometheusConfig, promtailConfig } from "./observability-config.ts";
import type { Watched } from "./tooling.ts";

const kind = (name: string, title: string, image: string, port: number): SidecarDefaults => ({
  name,
  title,
  image,
  port,
  containerName: `lean-${name}`,
});

const NODE_EXPORTER = kind("node_exporter", "The host exporter", "prom/node-exporter:v1.8.2", 9100);
const CADVISOR = kind("cadvisor", "The container exporter", "ghcr.io/google/cadvisor:v0.60.5", 9098);
const ALLOY = kind("alloy", "The log shipper", "grafana/alloy:v1.19.0", 9080);
/** It has reached its end of life, and runs only if `PROMTAIL_IMAGE` asks for it. */
const PROMTAIL = kind("promtail", "The log shipper", "grafana/promtail:3.6.11", 9080);

const DOCKER_SOCKET = "/var/run/docker.sock";
const CONFIG_FILE = "config.yml";
const ALLOY_FILE = "config.alloy";

export function isObserver(service: string): boolean {
  return [PROMETHEUS, NODE_EXPORTER, CADVISOR, ALLOY, PROMTAIL].some(({ name }) => service.startsWith(`${name}-`));
}

/** Alloy takes over Promtail's port, address, container name and platform, unless it has its own. */
function withPromtailSettings(variables: Variables): Variables {
  const inherited = Object.entries(variables).flatMap(([name, value]) => {
    const suffix = /^PROMTAIL_(?!IMAGE$)(.+)/.exec(name)?.[1];
    return suffix ? [[`ALLOY_${suffix}`, variables[`ALLOY_${suffix}`] || value]] : [];
  });
  return { ...variables, ...Object.fromEntries(inherited) };
}

/** A Promtail that an earlier release started stays one until the next full deploy. */
export function keepingPromtail(service: string, variables: Variables): Variables {
  return service.startsWith(`${PROMTAIL.name}-`) ? { PROMTAIL_IMAGE: PROMTAIL.image, ...variables } : variables;
}

/** Metrics with `observability.remoteWrite` or `--metrics`, and logs with `observability.loki`. All listen on loopback. */
export function observersFor(
  variables: Variables,
  { network, record }: Watched,
  host: Host,
  hasMetrics: boolean,
): RemoteSidecar[] {
  const { remoteWrite, loki } = network.observability ?? {};
  const nodes = network.nodes
    .filter(({ name }) => host.services.includes(name))
    .map((node) => ({ ...node, api: nodesNamed(record, [node.name])[0]?.api }));
  const root = remoteRootOf(record.settings);
  const instance = nodes[0]?.host ?? host.address;
  const site: SidecarHost = {
    record,
    variables: withPromtailSettings(variables),
    host: instance,
    bind: "127.0.0.1",
    dataDir: posix.join(root, "observability"),
    cwd: root,
  };
  const source = { network: record.chain.name, instance, nodes };

  const listenAddress = (observer: SidecarDefaults): string => {
    const { bind, port } = addressOf(site, observer);
    return hostAndPort(bind, port);
  };
  const target = (observer: SidecarDefaults): string => new URL(addressOf(site, observer).url).host;
  const container = (observer: SidecarDefaults, args: string[], options: DockerOptions, files = {}): RemoteSidecar => {
    const { spec, title } = sidecarOf(site, observer, {
      args,
      options,
      files,
    });
    // Every host has one, and names in the run record are unique.
    return { title, spec: { ...spec, name: `${spec.name}-${host.name.replaceAll(/[^\w.-]/g, "_")}` } };
  };

  const metrics = (): RemoteSidecar[] => {
    const storage = ["--storage.tsdb.path=/data/tsdb", "--storage.tsdb.retention.time=15d", SIZE_LIMIT_FLAG];
    const { bind, port } = addressOf(site, CADVISOR);
    return [
      container(
        PROMETHEUS,
        [`--config.file=/data/${CONFIG_FILE}`, ...storage, `--web.listen-address=${listenAddress(PROMETHEUS)}`],
        {},
        {
          [CONFIG_FILE]: renderGoYaml(
            prometheusConfig(source, { host: target(NODE_EXPORTER), containers: target(CADVISOR) }, remoteWrite),
          ),
        },
      ),
      container(NODE_EXPORTER, ["--path.rootfs=/host", `--web.listen-address=${listenAddress(NODE_EXPORTER)}`], {
        pid: "host",
        volumes: ["/:/host:ro"],
      }),
      container(CADVISOR, [`--listen_ip=${bind}`, `--port=${port}`, "--docker_only=true"], {
        privileged: true,
        volumes: ["/:/rootfs:ro", "/var/run:/var/run:ro", "/sys:/sys:ro", "/var/lib/docker:/var/lib/docker:ro"],
      }),
    ];
  };
  const logs = (url: string): RemoteSidecar => {
    const options = { volumes: [`${DOCKER_SOCKET}:${DOCKER_SOCKET}:ro`] };
    const engine = { root, socket: DOCKER_SOCKET };
    if (variables.PROMTAIL_IMAGE && !variables.ALLOY_IMAGE) {
      const config = renderGoYaml(promtailConfig(source, { ...addressOf(site, PROMTAIL), ...engine }, url));
      return container(PROMTAIL, [`-config.file=/data/${CONFIG_FILE}`], options, { [CONFIG_FILE]: config });
    }
    const flags = [
      `--server.http.listen-addr=${listenAddress(ALLOY)}`,
      "--storage.path=/data/storage",
      "--disable-reporting",
    ];
    return container(ALLOY, ["run", ...flags, `/data/${ALLOY_FILE}`], options, {
      [ALLOY_FILE]: alloyConfig(source, engine, url),
    });
  };
  return [...(remoteWrite || hasMetrics ? metrics() : []), ...(loki ? [logs(loki)] : [])];
}

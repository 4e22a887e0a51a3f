import { posix } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { usageByGroup } from "../../../devnet/runners/local/inspect/measure.ts";
import { grafana } from "../../../devnet/sidecars/grafana.ts";
import { nemo } from "../../../devnet/sidecars/nemo.ts";
import { wantedSidecars } from "../../../devnet/sidecars/plan.ts";
import { prometheus } from "../../../devnet/sidecars/prometheus.ts";

const node = (name, place) => ({
  name,
  client: "mine",
  subnet: place,
  apiUrl: `http://127.0.0.1:${5051 + place}`,
  metricsUrl: `http://127.0.0.1:${8081 + place}`,
});
const record = {
  settings: { prefix: "b" },
  chain: { name: "no", secondsPerSlot: 4 },
  nodes: ["mine_0", "mine_1"].map(node),
};
const site = (variables = {}) => ({
  record,
  variables,
  host: "127.0.0.1",
  bind: "127.0.0.1",
  dataDir: "/net/data",
  cwd: "/net",
});

test.each([
  ["a real client in Docker", false, "docker", {}, ["leanpoint", "nemo"]],
  ["a real client's binary", false, "binary", {}, ["leanpoint"]],
  ["the stand-in in Docker", true, "docker", {}, ["leanpoint"]],
  ["both turned off", false, "docker", { NEMO_SYNC_DISABLED: "1", LEANPOINT_SYNC_DISABLED: "1" }, []],
])("sidecars for %s", (_, isStandIn, mode, variables, names) => {
  const plan = [{ client: { isStandIn }, spec: { program: { mode } } }];
  const wanted = wantedSidecars(variables, plan, { checkpointServer: true, explorer: true, metrics: false });
  expect(wanted.map(({ kind }) => kind.name)).toEqual(names);
});

test("Nemo takes lean-quickstart's variables", () => {
  expect(nemo(site())).toMatchObject({
    url: "http://127.0.0.1:5455",
    resetsData: false,
    spec: { containerName: "b-nemo" },
  });
  const variables = {
    NEMO_IMAGE: "n:1",
    NEMO_CONTAINER: "n",
    NEMO_HOST_PORT: "6001",
    NEMO_DOCKER_PLATFORM: "linux/amd64",
  };
  expect(nemo(site(variables)).spec).toMatchObject({
    containerName: "n",
    program: { image: "n:1", options: { platform: "linux/amd64" } },
    env: { NEMO_PORT: "6001", LEAN_API_URL: "http://127.0.0.1:5051,http://127.0.0.1:5052" },
  });
  expect(() => nemo(site({ NEMO_HOST_PORT: "54x" }))).toThrow('NEMO_HOST_PORT is "54x". Give a port from 1 to 65535.');
});

test("labels stay text for a YAML 1.1 reader", () => {
  const [, second] = parse(prometheus(site()).spec.files["prometheus.yml"], { version: "1.1" }).scrape_configs;
  expect(second.static_configs).toEqual([
    { targets: ["127.0.0.1:8082"], labels: { node: "mine_1", client: "mine", subnet: "1", network: "no" } },
  ]);
});

test("Grafana's paths lead to its files and to Prometheus, and only a password of the user's opens the login", () => {
  const { env, files } = grafana(site({ PROMETHEUS_HOST_PORT: "9999", PROMETHEUS_BIND_ADDR: "0.0.0.0" })).spec;
  const within = (folder) =>
    Object.entries(files).flatMap(([path, text]) => (posix.dirname(`/data/${path}`) === folder ? [parse(text)] : []));
  const [{ datasources }] = within(`${env.GF_PATHS_PROVISIONING}/datasources`);
  expect(datasources).toMatchObject([
    { url: "http://127.0.0.1:9999", isDefault: true, jsonData: { timeInterval: "4s" } },
  ]);
  const [{ providers }] = within(`${env.GF_PATHS_PROVISIONING}/dashboards`);
  expect(within(providers[0].options.path)).toMatchObject([{ uid: "spin-node" }]);
  expect(files).toHaveProperty([posix.relative("/data", env.GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH)]);
  expect(env).toMatchObject({
    GF_SERVER_HTTP_ADDR: "127.0.0.1",
    GF_AUTH_BASIC_ENABLED: "false",
    GF_AUTH_DISABLE_LOGIN_FORM: "true",
  });
  expect(grafana(site({ GF_SECURITY_ADMIN_PASSWORD: "p" })).spec.env).toMatchObject({
    GF_SECURITY_ADMIN_PASSWORD: "p",
    GF_AUTH_DISABLE_LOGIN_FORM: "false",
  });
});

test("a process group's usage is summed from Linux's and macOS's ps", () => {
  const listing = "   7  100 1-02:03:04\n   7   50 00:00:06\n  12 2048  61:01.50\n";
  expect(Object.fromEntries(usageByGroup(listing))).toEqual({
    7: { cpuSeconds: 93_790, memoryBytes: 150 * 1024 },
    12: { cpuSeconds: 3661.5, memoryBytes: 2048 * 1024 },
  });
});

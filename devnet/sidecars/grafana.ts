import { readFileSync } from "node:fs";
import { builtFile } from "../../base/package-paths.ts";
import { PROMETHEUS, renderGoYaml, scrapeInterval } from "./prometheus.ts";
import { addressOf, type Sidecar, type SidecarDefaults, type SidecarHost, sidecarOf } from "./sidecar.ts";

export const GRAFANA: SidecarDefaults = {
  name: "grafana",
  title: "Grafana",
  image: "grafana/grafana:12.3.2",
  port: 3000,
  containerName: "lean-grafana",
};

const DASHBOARD_FILE = "dashboards/spin-node.json";
/** The same id as in lean-quickstart, so that dashboards saved from its Grafana find their data here. */
const SOURCE_UID = "P1809F7CD0C75ACF3";

/** Viewing needs no login. The caller's `GF_*` variables are passed on, and `GF_SECURITY_ADMIN_PASSWORD` turns the login on. */
export function grafana(site: SidecarHost): Sidecar {
  const { variables, record } = site;
  const { bind, port, url } = addressOf(site, GRAFANA);
  const hasLogin = Boolean(variables.GF_SECURITY_ADMIN_PASSWORD);
  const userSettings = Object.entries(variables).flatMap(([name, value]) =>
    name.startsWith("GF_") && value ? [[name, value]] : [],
  );
  const env = {
    GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: `/data/${DASHBOARD_FILE}`,
    GF_AUTH_ANONYMOUS_ENABLED: "true",
    GF_AUTH_ANONYMOUS_ORG_ROLE: "Viewer",
    // Otherwise anyone could log in as admin:admin.
    GF_AUTH_DISABLE_LOGIN_FORM: String(!hasLogin),
    GF_AUTH_BASIC_ENABLED: String(hasLogin),
    GF_ANALYTICS_REPORTING_ENABLED: "false",
    GF_ANALYTICS_CHECK_FOR_UPDATES: "false",
    GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: "false",
    GF_NEWS_NEWS_FEED_ENABLED: "false",
    GF_PLUGINS_PREINSTALL_DISABLED: "true",
    GF_PLUGINS_PUBLIC_KEY_RETRIEVAL_DISABLED: "true",
    GF_SERVER_ROOT_URL: `${url}/`,
    ...Object.fromEntries(userSettings),
    GF_SERVER_HTTP_ADDR: bind,
    GF_SERVER_HTTP_PORT: String(port),
    // The image's own folders belong to its user, and we may run it as another.
    GF_PATHS_DATA: "/data",
    GF_PATHS_LOGS: "/data",
    GF_PATHS_PLUGINS: "/data/plugins",
    GF_PATHS_PROVISIONING: "/data/provisioning",
  };
  const source = {
    name: "prometheus",
    type: "prometheus",
    uid: SOURCE_UID,
    access: "proxy",
    url: addressOf(site, PROMETHEUS).url,
    isDefault: true,
    jsonData: { timeInterval: scrapeInterval(record) },
  };
  const provider = { name: "spin-node", type: "file", options: { path: "/data/dashboards" } };
  const files = {
    "provisioning/datasources/prometheus.yaml": renderGoYaml({ apiVersion: 1, datasources: [source] }),
    "provisioning/dashboards/spin-node.yaml": renderGoYaml({ apiVersion: 1, providers: [provider] }),
    [DASHBOARD_FILE]: readFileSync(builtFile("grafana/dashboard.json"), "utf8"),
  };
  return { ...sidecarOf(site, GRAFANA, { options: { user: site.user }, env, files }), needs: PROMETHEUS.name };
}

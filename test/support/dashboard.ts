import { readFileSync } from "node:fs";
import { builtFile } from "../../base/package-paths.ts";

export const readDashboard = () => JSON.parse(readFileSync(builtFile("grafana/dashboard.json"), "utf8"));

/** Every query of the dashboard, with its variables filled in as Grafana does when "All" is chosen. */
export function dashboardQueries(network) {
  const { panels, templating } = readDashboard();
  const values = { ...Object.fromEntries(templating.list.map(({ name, allValue }) => [name, allValue])), network };
  const fill = (text) => text.replaceAll(/\$(\w+)/g, (whole, name) => values[name] ?? whole);
  const ofPanels = panels.flatMap(({ title, targets = [] }) =>
    targets.map(({ expr }) => ({ title, query: fill(expr) })),
  );
  const ofVariables = templating.list
    .filter(({ type }) => type === "query")
    .map(({ name, query }) => ({
      title: `$${name}`,
      query: fill(query).replace(/^label_values\((.+), (\w+)\)$/, "count by ($2) ($1)"),
    }));
  return [...ofPanels, ...ofVariables];
}

import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as common from "@grafana/grafana-foundation-sdk/common";
import * as dashboard from "@grafana/grafana-foundation-sdk/dashboard";
import { DataqueryBuilder } from "@grafana/grafana-foundation-sdk/prometheus";
import { PanelBuilder as StatPanel } from "@grafana/grafana-foundation-sdk/stat";
import { PanelBuilder as ChartPanel } from "@grafana/grafana-foundation-sdk/timeseries";
import { OVERVIEW, ROWS } from "../dashboard-panels.mjs";

const SOURCE = { type: "prometheus", uid: "$datasource" };
const GRID_COLUMNS = 24;

const sourceVariable = () => new dashboard.DatasourceVariableBuilder("datasource").label("Source").type("prometheus");

function labelVariable(name, label, within) {
  const query = `label_values(up{${within}}, ${name})`;
  return new dashboard.QueryVariableBuilder(name)
    .label(label)
    .datasource(SOURCE)
    .query(query)
    .definition(query)
    .refresh(dashboard.VariableRefresh.OnTimeRangeChanged)
    .sort(dashboard.VariableSort.NaturalAsc);
}

const filterVariable = (name, label, within) =>
  labelVariable(name, label, within)
    .multi(true)
    .includeAll(true)
    .allValue(".+")
    .current({ text: "All", value: "$__all" });

function stat({ title, about, query, limits = [] }) {
  const steps = [{ value: null, color: limits.length > 0 ? "green" : "text" }];
  for (const [place, value] of limits.entries()) steps.push({ value, color: ["orange", "red"][place] });
  return new StatPanel()
    .title(title)
    .description(about)
    .span(GRID_COLUMNS / OVERVIEW.length)
    .height(4)
    .unit("none")
    .graphMode(common.BigValueGraphMode.None)
    .reduceOptions(new common.ReduceDataOptionsBuilder().calcs(["lastNotNull"]))
    .thresholds(new dashboard.ThresholdsConfigBuilder().mode(dashboard.ThresholdsMode.Absolute).steps(steps))
    .withTarget(new DataqueryBuilder().refId("A").datasource(SOURCE).expr(query).instant());
}

/** A chart without a unit counts slots or peers, so it is drawn in steps. */
function chart({ title, about, query, series = { "{{node}} {{differs}}": query }, unit }, span) {
  const targets = Object.entries(series).map(([legend, expr], place) =>
    new DataqueryBuilder().refId("ABC"[place]).datasource(SOURCE).expr(expr).legendFormat(legend).range(),
  );
  const legend = new common.VizLegendOptionsBuilder()
    .showLegend(true)
    .displayMode(common.LegendDisplayMode.List)
    .placement(common.LegendPlacement.Bottom);
  const tooltip = new common.VizTooltipOptionsBuilder()
    .mode(common.TooltipDisplayMode.Multi)
    .sort(common.SortOrder.Descending);
  const panel = new ChartPanel().title(title).description(about).span(span).height(8);
  panel.legend(legend).tooltip(tooltip).targets(targets).noValue("Not reported by these nodes");
  return unit
    ? panel.unit(unit).min(0)
    : panel.unit("none").decimals(0).lineInterpolation(common.LineInterpolation.StepAfter);
}

/** dist/grafana/dashboard.json, which `--metrics` gives to Grafana. */
export default function buildDashboard(root) {
  const board = new dashboard.DashboardBuilder("Lean devnet")
    .uid("spin-node")
    .tags(["spin-node"])
    .time({ from: "now-15m", to: "now" })
    .refresh("5s")
    .tooltip(dashboard.DashboardCursorSync.Crosshair)
    .withVariable(sourceVariable())
    .withVariable(labelVariable("network", "Network", 'node!=""'))
    .withVariable(filterVariable("client", "Client", 'network="$network"'))
    .withVariable(filterVariable("subnet", "Subnet", 'network="$network"'))
    .withVariable(filterVariable("node", "Node", 'network="$network", client=~"$client", subnet=~"$subnet"'));
  let id = 0;
  const add = (panel) => board.withPanel(panel.id(++id).datasource(SOURCE));
  for (const panel of OVERVIEW) add(stat(panel));
  for (const [title, panels] of Object.entries(ROWS)) {
    board.withRow(new dashboard.RowBuilder(title).id(++id));
    const across = panels.length % 3 === 0 ? 3 : 2;
    for (const panel of panels) add(chart(panel, GRID_COLUMNS / across));
  }
  mkdirSync(join(root, "dist/grafana"), { recursive: true });
  writeFileSync(join(root, "dist/grafana/dashboard.json"), `${JSON.stringify(board.build(), null, 2)}\n`);
}

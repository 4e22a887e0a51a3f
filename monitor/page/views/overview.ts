import type { OverviewDetail, PageNetwork } from "../../page-contract.ts";
import { byId, show } from "../dom.ts";
import { chart, showLegend } from "../drawings/chart.ts";
import { showFork } from "../drawings/fork.ts";
import { Grid } from "../drawings/grid.ts";
import { drawToFit } from "../fit-to-screen.ts";
import { findingRow, findingsOf } from "../parts.ts";
import { showNodeList } from "./node-list.ts";

const LINES = [
  { label: "Head", colour: "--head" },
  { label: "Justified", colour: "--justified", dash: [7, 4] },
  { label: "Finalized", colour: "--finalized", dash: [2, 3] },
];
const MIN_SLOTS = 48;

const grid = new Grid(byId("grid"));
const drawChart = chart(byId("chart"), { lines: LINES });
showLegend(byId("chart-legend"), LINES);

export function showOverview(network: PageNetwork, detail: OverviewDetail): void {
  const { live, slot, finalized } = network;
  const { branches, records, history } = detail;
  const names = network.nodes.map(({ name }) => name);
  show(byId("findings"), ...findingsOf(network).map((one) => findingRow(one, names, false)));
  showNodeList(network, detail);
  drawToFit([byId("findings").textContent?.replaceAll(/\d/g, "0"), branches.length, names.length].join(), () => {
    showFork(byId("fork"), branches);
    grid.draw(network, names, records);
  });
  // During a stall the chart widens, to keep its beginning in view.
  const from = live ? Math.min(slot - MIN_SLOTS, (finalized ?? 0) - MIN_SLOTS / 4) : 0;
  drawChart(history.filter(([at]) => at >= from));
}

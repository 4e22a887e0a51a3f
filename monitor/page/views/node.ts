import { formatBytes, plural, roughDuration } from "../../../base/wording.ts";
import type { NodeDetail, NodeRun, PageNetwork, View } from "../../page-contract.ts";
import type { NodeStatus } from "../../status.ts";
import { byId, type Child, html, show } from "../dom.ts";
import { chart } from "../drawings/chart.ts";
import { Grid } from "../drawings/grid.ts";
import { fact, findingRow, findingsOf, keyLink, known, note, slotLink, table } from "../parts.ts";
import { cpuText, memoryText, stateBadge } from "./node-list.ts";

const MAX_VALIDATORS = 8;

const grid = new Grid(byId("node-grid"));
const drawMemory = chart(byId("memory-chart"), {
  lines: [{ label: "Memory", colour: "--justified" }],
  timeUnit: " MiB",
});
const drawCpu = chart(byId("cpu-chart"), { lines: [{ label: "CPU", colour: "--head" }], timeUnit: "%" });

export function showNode(network: PageNetwork, detail: NodeDetail): void {
  const { name, runs, memoryLimitBytes } = detail;
  const names = network.nodes.map((node) => node.name);
  const index = names.indexOf(name);
  const status = network.live?.status.nodes.find((node) => node.name === name);
  const nodeView = (other: string | undefined): View | undefined =>
    other === undefined ? undefined : { kind: "node", name: other };
  show(byId("node-title"), name, status && stateBadge(status));
  show(
    byId("node-steps"),
    keyLink("ArrowLeft", "Previous", nodeView(names[index - 1])),
    keyLink("ArrowRight", "Next", nodeView(names[index + 1])),
  );
  const findings = findingsOf(network).filter(({ nodes }) => nodes.includes(name));
  show(byId("node-findings"), ...findings.map((finding) => findingRow(finding, names, true)));
  byId("node-body").hidden = index < 0;
  if (index < 0) {
    show(byId("node-facts"), fact("Unknown node", `${network.name} has no node of this name.`));
    return;
  }
  show(byId("node-facts"), ...factsOf(network.nodes[index]?.client ?? "", detail, status));

  const hasUsage = runs.some(({ usage }) => usage.length > 1);
  byId("usage").hidden = !hasUsage;
  byId("no-usage").hidden = hasUsage;
  if (hasUsage) {
    const limit = memoryLimitBytes === undefined ? "" : ` of ${formatBytes(memoryLimitBytes)}`;
    show(byId("memory-now"), status?.memoryBytes ? memoryText(status) + limit : "");
    show(byId("cpu-now"), status && status.cpuPercent !== null ? `${cpuText(status)} of a core` : "");
    const rows = usageRows(runs);
    drawMemory(rows.map(([at, memory]) => [at, memory]));
    drawCpu(rows.map(([at, , cpu]) => [at, cpu]));
  }
  grid.draw(network, [name], detail.records);
  byId("runs-card").hidden = !runs.some(({ exit }) => exit) && runs.length < 2;
  show(byId("runs"), runsTable(network, runs), note("Only starts that the server saw are listed."));
}

function factsOf(client: string, { build, turns, runs }: NodeDetail, status: NodeStatus | undefined): Child[] {
  const program = build?.runs ?? runs.at(-1)?.runs;
  const blocks = fact(
    "Its blocks",
    `${known(turns.proposed)} proposed, ${known(turns.missed)} missed, ${known(turns.orphaned)} orphaned`,
  );
  const where = [fact("Client", client), fact("Host", status?.host ?? build?.host ?? "–")];
  const built = fact("Build", program ? html("code", { class: "whole" }, program) : "–");
  if (!status) return [...where, blocks, built];
  const { validators, uptimeSeconds, head, justified, finalized } = status;
  const link = (at: number | null): Child => (at ? slotLink(at) : known(at));
  const listed =
    validators.length > MAX_VALIDATORS ? `${validators[0]} to ${validators.at(-1)}` : validators.join(", ");
  return [
    ...where,
    fact("Uptime", uptimeSeconds === null ? "–" : roughDuration(uptimeSeconds)),
    fact("Restarts", known(status.restarts), runs.length > 1 && ` automatic, ${plural(runs.length, "start")} seen`),
    status.lastExit !== null && fact("Last exit", status.lastExit),
    fact("Peers", known(status.peers)),
    fact(validators.length === 1 ? "Validator index" : "Validator indices", listed || "–"),
    fact("Subnet", status.subnet, status.isAggregator && ", aggregator"),
    fact("Its chain", "head ", link(head), ", justified ", link(justified), ", finalized ", link(finalized)),
    blocks,
    built,
  ];
}

/** An empty row after each run breaks the line there. */
function usageRows(runs: readonly NodeRun[]): [at: number, memory: number | null, cpu: number | null][] {
  return runs.flatMap(({ usage }) => {
    const rows = usage.map(({ at, memoryBytes, cpuSeconds }, index): [number, number | null, number | null] => {
      const before = usage[index - 1];
      const cpu = before ? Math.max(0, (100_000 * (cpuSeconds - before.cpuSeconds)) / (at - before.at)) : null;
      return [at / 1000, memoryBytes / 2 ** 20, cpu];
    });
    const last = rows.at(-1);
    return last ? [...rows, [last[0] + 0.001, null, null]] : [];
  });
}

function runsTable({ genesisTime, secondsPerSlot, live }: PageNetwork, runs: readonly NodeRun[]): HTMLElement {
  const rows = runs.map(({ startedAt, runs: program, exit, usage }, index) => {
    const slot =
      startedAt && genesisTime !== null ? Math.floor((startedAt / 1000 - genesisTime) / secondsPerSlot) : null;
    const peak = Math.max(0, ...usage.map(({ memoryBytes }) => memoryBytes));
    return [
      startedAt ? new Date(startedAt).toLocaleString("sv") : "–",
      slot === null ? "–" : slot < 1 ? "before slot 1" : slotLink(slot),
      exit ?? (live && index === runs.length - 1 ? "still runs" : "–"),
      program ? html("code", {}, program) : "–",
      peak > 0 ? formatBytes(peak) : "–",
    ];
  });
  return table(["Started", "Slot", "End", "Build", "Most memory"], rows.reverse(), 4);
}

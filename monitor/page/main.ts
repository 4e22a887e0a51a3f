import type { PageData } from "../page-contract.ts";
import { showBanner, showHeadline } from "./banner.ts";
import { showChart } from "./chart.ts";
import { byId, show } from "./dom.ts";
import { drawToFit } from "./fit-to-screen.ts";
import { showFork } from "./fork.ts";
import { setUpGrid, showGrid } from "./grid.ts";
import { showNodes } from "./nodes.ts";

const REFRESH_MS = 500;
const TIMEOUT_MS = 5000;

let data: PageData | undefined;
let lastAnswerAt: Date | undefined;
let isLost = false;

function draw(): void {
  const network = data?.network;
  byId("network").hidden = !network;
  document.body.classList.toggle("lost", isLost);
  if (network) {
    const { status, branches } = network;
    if (!isLost) showBanner(network);
    showNodes(status.nodes);
    drawToFit(
      [byId("findings").textContent?.replaceAll(/\d/g, "0"), branches.length, status.nodes.length].join(),
      () => {
        showFork(branches);
        showGrid(network);
      },
    );
    showChart(network);
  } else {
    show(byId("figures"));
    showHeadline("idle", "No network", data?.problem ?? "Waiting for nodes to start");
  }
  // An old verdict must not stay on the screen as if it were current.
  if (isLost)
    showHeadline(
      "idle",
      "No contact",
      `The server has not answered${lastAnswerAt ? ` since ${lastAnswerAt.toLocaleTimeString()}` : ""}`,
    );
}

async function refresh(): Promise<void> {
  try {
    const response = await fetch("page-data", { signal: AbortSignal.timeout(TIMEOUT_MS) });
    data = (await response.json()) as PageData;
    lastAnswerAt = new Date();
    isLost = false;
  } catch {
    isLost = true;
  }
  setTimeout(refresh, REFRESH_MS);
  draw();
}

setUpGrid();
addEventListener("resize", () => data && draw());
await refresh();

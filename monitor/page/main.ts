import {
  type Detail,
  type FromLogs,
  type NodeLog,
  type PageData,
  type PageNetwork,
  pathOf,
  type Rejections,
  type View,
  viewAt,
} from "../page-contract.ts";
import { showBanner, showHeadline } from "./banner.ts";
import { byId, show } from "./dom.ts";
import { stopFitting } from "./fit-to-screen.ts";
import { offerNodes, setUpKeyboard } from "./keyboard.ts";
import { poll } from "./poll.ts";
import { showForks } from "./views/forks.ts";
import { showLog } from "./views/log.ts";
import { showNode } from "./views/node.ts";
import { showOverview } from "./views/overview.ts";
import { showSlot } from "./views/slot.ts";
import { showTimeline } from "./views/timeline.ts";

const REFRESH_MS = 500;
const LOG_REFRESH_MS = 1000;
const REJECTIONS_REFRESH_MS = 3000;

/** One view, from when its URL is opened until another is. */
interface Visit {
  readonly view: View;
  readonly end: AbortController;
  data?: PageData;
  rejections?: FromLogs<Rejections>;
}

let visit: Visit | undefined;

function showDetail(network: PageNetwork, detail: Detail, { view, rejections }: Visit): void {
  if (detail.kind === "overview") showOverview(network, detail);
  else if (detail.kind === "timeline") showTimeline(network, detail, "slot" in view ? view.slot : undefined);
  else if (detail.kind === "forks") showForks(network, detail);
  else if (detail.kind === "slot") showSlot(network, detail, rejections);
  else showNode(network, detail);
}

function draw(): void {
  if (!visit?.data || document.body.classList.contains("lost")) return;
  const { network, detail, problem } = visit.data;
  const { kind } = visit.view;
  document.body.dataset.view = kind;
  if (kind !== "overview") stopFitting();
  byId("menu").hidden = !network;
  for (const section of document.querySelectorAll<HTMLElement>(".view"))
    section.hidden = !network || section.id !== kind;
  for (const tab of document.querySelectorAll<HTMLElement>("#menu [data-view]"))
    tab.ariaCurrent = tab.dataset.view === kind ? "page" : null;
  if (!network || !detail) {
    show(byId("figures"));
    showHeadline("idle", "No network", problem ?? "Waiting for nodes to start");
    return;
  }
  showBanner(network);
  offerNodes(network);
  showDetail(network, detail, visit);
  const title = byId(kind).querySelector(".title")?.firstChild?.textContent;
  if (title) document.title = `${title} · ${document.title}`;
}

/** The last view stays until this one's data has come, so that a step to the next slot does not flicker. */
function open(): void {
  const before = visit;
  before?.end.abort();
  const view = viewAt(location.hash.slice(1));
  const current: Visit = { view, end: new AbortController() };
  const { signal } = current.end;
  visit = current;
  void poll<PageData>(
    "page-data",
    { view: pathOf(view) },
    {
      everyMs: REFRESH_MS,
      signal,
      onAnswer(data) {
        const isFirst = !current.data;
        current.data = data;
        document.body.classList.remove("lost");
        const isNewKind = isFirst && before && before.view.kind !== view.kind;
        if (isFirst && view.kind === "node") showLog(undefined);
        draw();
        if (isNewKind) {
          byId(view.kind).focus({ preventScroll: true });
          scrollTo(0, 0);
        }
        if (isFirst) followLogs(current);
      },
      onSilence(lastAnswerAt) {
        document.body.classList.add("lost");
        showHeadline(
          "idle",
          "No contact",
          `The server has not answered${lastAnswerAt ? ` since ${lastAnswerAt.toLocaleTimeString()}` : ""}`,
        );
      },
    },
  );
}

function followLogs(current: Visit): void {
  const {
    view,
    end: { signal },
  } = current;
  if (view.kind === "node") {
    void poll<FromLogs<NodeLog>>(
      "page-data/log",
      { node: view.name },
      { everyMs: LOG_REFRESH_MS, signal, onAnswer: showLog },
    );
  } else if (view.kind === "slot") {
    const onAnswer = (rejections: FromLogs<Rejections>): void => {
      current.rejections = rejections;
      draw();
    };
    void poll(
      "page-data/rejections",
      { slot: String(view.slot) },
      { everyMs: REJECTIONS_REFRESH_MS, signal, onAnswer },
    );
  }
}

setUpKeyboard();
addEventListener("resize", draw);
addEventListener("hashchange", open);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
open();

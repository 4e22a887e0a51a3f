import type { IncomingMessage } from "node:http";
import { messageOf } from "../../../base/errors.ts";
import { isFromLoopback } from "../../../base/host-guard.ts";
import { readLastStatus } from "../../history/last-status.ts";
import type {
  Detail,
  FromLogs,
  NodeBuild,
  NodeDetail,
  NodeLog,
  PageData,
  Rejections,
  View,
} from "../../page-contract.ts";
import { gridSlots, viewAt } from "../../page-contract.ts";
import { healthOf, type Status } from "../../status.ts";
import { isSameChain, type TimelineHeader } from "../../timeline/record.ts";
import { headerOf } from "../../timeline/recorder.ts";
import type { RejectedBlock } from "../../triage/result.ts";
import { plainLine, safeText } from "../../triage/text.ts";
import type { Watcher } from "../watcher.ts";
import { forksDetail, overviewDetail, type Run, slotDetail, timelineDetail, turnsOf } from "./details.ts";
import { reusedFor } from "./reuse.ts";
import { SlotIndex, type Slots, summaryOf } from "./slot-index.ts";

/** What only a network folder can tell. A list of upstreams has none. */
export interface PageFolder {
  readonly name: string;
  build(node: string): Promise<NodeBuild | undefined>;
  log(node: string, tail: number): Promise<NodeLog>;
  rejectedBlocks(nodes: TimelineHeader["nodes"]): Promise<RejectedBlocks>;
}

export interface RejectedBlocks extends Pick<Rejections, "wholeSearch"> {
  readonly blocks: readonly RejectedBlock[];
}

export interface PageOptions {
  readonly folder?: PageFolder;
  readonly timelineDir?: string;
  /** Give text from the nodes' logs to requests from beyond loopback too. */
  readonly publicLogs?: boolean;
}

const LOG_LINES = 500;
const NO_FOLDER = "This server watches a list of nodes, so it has no logs.";
const NOT_PUBLIC =
  "Logs are shown only on the server's own machine. To show them here too, start it with `--public-logs`, or with `SPIN_NODE_PUBLIC_LOGS=1`.";

const parameter = ({ url = "" }: IncomingMessage, name: string): string =>
  new URLSearchParams(url.replace(/^[^?]*/, "")).get(name) ?? "";

const shownLine = (line: string): string => safeText(plainLine(line));

/** A name becomes a path, and a stored timeline may come from somebody else. */
const nodesWithLogs = (run: Run | undefined): TimelineHeader["nodes"] =>
  run?.network.nodes.filter(({ name }) => /^\w[\w.-]*$/.test(name)) ?? [];

/** Answers the page's requests, for a running network or for the run that its folder has stored. */
export class PageRoutes {
  readonly #watcher: Watcher;
  readonly #options: PageOptions;
  readonly #stored: () => Promise<Slots | undefined>;

  constructor(watcher: Watcher, options: PageOptions) {
    const index = options.timelineDir === undefined ? undefined : new SlotIndex(options.timelineDir);
    this.#watcher = watcher;
    this.#options = options;
    this.#stored = reusedFor(0, async () => index?.update());
  }

  async data(request: IncomingMessage): Promise<PageData> {
    const view = viewAt(parameter(request, "view"));
    try {
      const run = await this.#run(request, view.kind !== "overview");
      return run ? { network: run.network, detail: await this.#detail(run, view) } : { problem: this.#watcher.problem };
    } catch (error) {
      return { problem: messageOf(error) };
    }
  }

  log(request: IncomingMessage): Promise<FromLogs<NodeLog>> {
    return this.#fromLogs(request, async (folder) => {
      const name = parameter(request, "node");
      const nodes = nodesWithLogs(await this.#run(request, false));
      if (!nodes.some((node) => node.name === name)) throw new Error("This network has no such node.");
      const { stdout, stderr } = await folder.log(name, LOG_LINES);
      return { stdout: stdout.map(shownLine), stderr: stderr.map(shownLine) };
    });
  }

  /** A log line names a block by its slot, its root or the start of its root. */
  rejections(request: IncomingMessage): Promise<FromLogs<Rejections>> {
    const slot = Number(parameter(request, "slot"));
    return this.#fromLogs(request, async (folder) => {
      const run = await this.#run(request, true);
      const root = run?.slots.records(slot, slot)[0]?.root;
      const { blocks, wholeSearch } = await folder.rejectedBlocks(nodesWithLogs(run));
      const isOfSlot = (block: RejectedBlock): boolean =>
        block.slot === null ? !!block.root && !!root?.startsWith(block.root) : block.slot === slot;
      const found = blocks.filter(isOfSlot);
      return { root: found[0]?.root ?? null, rejectedBy: found.flatMap(({ rejectedBy }) => rejectedBy), wholeSearch };
    });
  }

  /** A finding about an exit quotes the node's log. */
  statusFor(request: IncomingMessage, status: Status): Status {
    if (this.#mayReadLogs(request)) return status;
    return { ...status, findings: status.findings.map(({ lastLines: _, ...finding }) => finding) };
  }

  #mayReadLogs(request: IncomingMessage): boolean {
    return this.#options.publicLogs === true || isFromLoopback(request);
  }

  async #fromLogs<T>(request: IncomingMessage, read: (folder: PageFolder) => Promise<T>): Promise<FromLogs<T>> {
    const { folder } = this.#options;
    if (!folder) return { problem: NO_FOLDER };
    if (!this.#mayReadLogs(request)) return { problem: NOT_PUBLIC };
    try {
      return { value: await read(folder) };
    } catch (error) {
      return { problem: `The logs cannot be read: ${messageOf(error)}` };
    }
  }

  /** The overview of a running network needs only the slots in memory, so a wall display never reads the file. */
  async #run(request: IncomingMessage, needsAllSlots: boolean): Promise<Run | undefined> {
    const { latest, timeline, problem } = this.#watcher;
    if (!latest) return problem ? undefined : this.#finishedRun(request);
    const { snapshot, status } = latest;
    const header = headerOf(snapshot.network);
    const recent = timeline.records();
    const found = needsAllSlots ? await this.#stored() : undefined;
    const stored = found && isSameChain(found.header, header) ? found : undefined;
    const firstRecent = recent[0]?.slot ?? Number.POSITIVE_INFINITY;
    const slots: Slots = {
      header,
      summaries: [...(stored?.summaries.filter(({ slot }) => slot < firstRecent) ?? []), ...recent.map(summaryOf)],
      records: (from, to) => [
        ...(stored?.records(from, Math.min(to, firstRecent - 1)) ?? []),
        ...recent.filter(({ slot }) => slot >= from && slot <= to),
      ],
    };
    const network = {
      ...header,
      name: snapshot.network.name,
      slot: status.slot,
      head: status.head.slot,
      justified: status.justified.slot,
      finalized: status.finalized.slot,
      live: { verdict: healthOf(status), status: this.statusFor(request, status) },
    };
    return { network, slots, snapshot };
  }

  async #finishedRun(request: IncomingMessage): Promise<Run | undefined> {
    const slots = await this.#stored();
    const last = slots?.summaries.at(-1);
    if (!slots || !last) return undefined;
    const { head, justified, finalized } = slots.summaries.findLast(({ head }) => head !== null) ?? last;
    const name = this.#options.folder?.name ?? "";
    const found = readLastStatus(this.#options.timelineDir ?? "", slots.header.genesisRoot);
    const ending = found && { findings: this.statusFor(request, found).findings };
    return { slots, network: { ...slots.header, name, slot: last.slot, head, justified, finalized, ending } };
  }

  #detail(run: Run, view: View): Detail | Promise<Detail> {
    switch (view.kind) {
      case "overview":
        return overviewDetail(run);
      case "timeline":
        return timelineDetail(run, view.slot);
      case "forks":
        return forksDetail(run);
      case "slot":
        return slotDetail(run, view.slot);
      case "node":
        return this.#nodeDetail(run, view.name);
    }
  }

  async #nodeDetail({ network, slots, snapshot }: Run, name: string): Promise<NodeDetail> {
    const report = snapshot?.nodes.find(({ node }) => node.name === name)?.report;
    return {
      kind: "node",
      name,
      build: report?.runs ? { host: report.host, runs: report.runs } : await this.#options.folder?.build(name),
      memoryLimitBytes: report?.memoryLimitBytes,
      runs: this.#watcher.runs.of(network, name),
      turns: turnsOf(slots.summaries.filter(({ proposer }) => proposer === name)),
      records: slots.records(network.slot - gridSlots(1) + 1, network.slot),
    };
  }
}

import { redactUrlsInText } from "../../base/redact.ts";
import { listed, roughDuration } from "../../base/wording.ts";
import type { Round } from "../monitor.ts";
import { type Alert, type AlertRules, AlertTracker, type Trouble } from "./tracker.ts";

/** Slack splits a message of more than 4,000 characters. */
const MAX_TEXT_LENGTH = 3500;
const MAX_FINDING_LENGTH = 1000;
const UNREADABLE = "network-unreadable";

const cut = (text: string, length: number): string => (text.length > length ? `${text.slice(0, length)}…` : text);

/** Slack reads `<…>` as a link or a call to a whole channel. */
const slackText = (text: string): string =>
  redactUrlsInText(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function linesOf({ kind, code, lastedMs, findings }: Alert): string[] {
  const time = roughDuration(lastedMs / 1000);
  if (kind === "cleared") return [`Cleared: ${code}, after ${time}.`];
  const severity = findings.some((finding) => finding.severity === "error") ? "Error" : "Warning";
  const messages = findings.map(({ message }) => cut(message, MAX_FINDING_LENGTH));
  return [`${severity}: ${code}, ${kind === "repeated" ? "still there after" : "for"} ${time}.`, ...messages];
}

/** Turns the server's rounds into messages for a webhook. What falls due in one round goes into one message. */
export class Alerter {
  readonly #tracker: AlertTracker;
  #name = "The network";
  #findings: readonly Trouble[] = [];

  constructor(
    rules: AlertRules,
    private readonly send: (text: string) => void,
  ) {
    this.#tracker = new AlertTracker(rules);
  }

  /** Without a round, either there is a `problem` in reading the network, or no node is started. */
  observe(round: Round | undefined, problem?: string, now = performance.now()): void {
    if (!round && problem === undefined) {
      this.#noteStop();
      return;
    }
    this.#name = round?.snapshot.network.name || this.#name;
    this.#findings = round?.status.findings ?? this.#findings;
    // What cannot be seen has not cleared.
    const open = this.#findings.filter(({ code }) => this.#tracker.open.includes(code));
    const unreadable: Trouble = { code: UNREADABLE, severity: "error", nodes: [], message: problem ?? "" };
    const alerts = this.#tracker.observe(round ? this.#findings : [unreadable, ...open], now);
    if (alerts.length === 0) return;
    const where = round ? ` at slot ${round.status.slot}, finalized ${round.status.finalized.slot}` : "";
    const others = this.#tracker.open.filter((code) => !alerts.some((alert) => alert.code === code));
    const rest = others.length > 0 ? [`Still open: ${listed(others)}.`] : [];
    this.#post([`${this.#name}${where}:`, ...alerts.flatMap(linesOf), ...rest]);
  }

  #noteStop(): void {
    const { open } = this.#tracker;
    if (open.length > 0) this.#post([`${this.#name} was stopped, so ${listed(open)} can no longer be watched.`]);
    this.#tracker.reset();
  }

  #post(lines: readonly string[]): void {
    this.send(slackText(cut(lines.join("\n"), MAX_TEXT_LENGTH)));
  }
}

import { type Command, InvalidArgumentError, Option } from "commander";
import { SpinNodeError } from "../../base/errors.ts";
import { WEBHOOK_VARIABLE } from "../../base/redact.ts";
import type { AlertRules } from "../../monitor/alerts/tracker.ts";

export interface AlertFlags {
  readonly webhook?: string;
  readonly testWebhook?: boolean;
  readonly alertAfter: number;
  readonly alertClearAfter?: number;
  readonly alertRepeat: number;
  readonly alertOn: AlertRules["severity"];
}

const UNIT_MS: Readonly<Record<string, number>> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const LONGEST_DEFAULT_CLEAR_MS = 60_000;

function milliseconds(text: string): number {
  const [, amount, unit = ""] = /^(\d+(?:\.\d+)?) ?([smhd])$/.exec(text === "0" ? "0s" : text) ?? [];
  if (amount === undefined) throw new InvalidArgumentError("Give a time with its unit, such as 30s, 5m or 12h.");
  return Number(amount) * (UNIT_MS[unit] ?? 0);
}

export function addAlertOptions(command: Command): Command {
  // CI and Compose pass an unset setting as an empty variable.
  const option = (flags: string, variable: string, description: string): Option =>
    process.env[variable] === "" ? new Option(flags, description) : new Option(flags, description).env(variable);
  const time = (flags: string, variable: string, description: string): Option =>
    option(`${flags} <time>`, `SPIN_NODE_ALERT_${variable}`, description).argParser(milliseconds);
  const options = [
    option("--webhook <url>", WEBHOOK_VARIABLE, "post lasting findings here; `ps` shows a flag, but not the variable"),
    new Option("--test-webhook", "post one message, and exit"),
    time("--alert-after", "AFTER", "how long a finding must last").default(milliseconds("5m"), "5m"),
    time("--alert-clear-after", "CLEAR_AFTER", "how long it must be gone (default: --alert-after, at most 1m)"),
    time("--alert-repeat", "REPEAT", "how often to remind of it; 0 is never").default(milliseconds("12h"), "12h"),
    option("--alert-on <severity>", "SPIN_NODE_ALERT_ON", "the least severity")
      .choices(["warning", "error"])
      .default("warning"),
  ];
  for (const each of options) command.addOption(each.helpGroup("Alerts:"));
  return command.hook("preAction", () => {
    const given = options.find((each) => command.getOptionValueSource(each.attributeName()) === "cli");
    if (!given || command.opts<AlertFlags>().webhook) return;
    const fix = `Give its URL in ${WEBHOOK_VARIABLE}, or with --webhook.`;
    throw new SpinNodeError("invalid-usage", { reason: `${given.long} needs a webhook.`, fix });
  });
}

/** It is not checked as the flags are parsed, because that error would quote it. */
export function webhookUrlOf({ webhook = "" }: Pick<AlertFlags, "webhook">): URL | undefined {
  const text = webhook.trim();
  if (!text) return undefined;
  if (/^https?:\/\/\S+$/i.test(text) && URL.canParse(text)) return new URL(text);
  throw new SpinNodeError("invalid-usage", {
    reason: `The webhook (--webhook or ${WEBHOOK_VARIABLE}) is not an http or https URL.`,
    fix: "Give the whole URL, as your chat service shows it.",
  });
}

export function alertRulesOf({ alertAfter, alertClearAfter, alertRepeat, alertOn }: AlertFlags): AlertRules {
  const clearAfterMs = alertClearAfter ?? Math.min(alertAfter, LONGEST_DEFAULT_CLEAR_MS);
  return { afterMs: alertAfter, clearAfterMs, repeatMs: alertRepeat, severity: alertOn };
}

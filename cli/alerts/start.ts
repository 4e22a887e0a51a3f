import { SpinNodeError } from "../../base/errors.ts";
import { roughDuration } from "../../base/wording.ts";
import { Alerter } from "../../monitor/alerts/alerter.ts";
import { postText, Webhook } from "../../monitor/alerts/webhook.ts";
import type { WatchOptions } from "../../monitor/server/watcher.ts";
import { interruptSignal } from "../interrupt.ts";
import { print, printWarning } from "../output.ts";
import { type AlertFlags, alertRulesOf, webhookUrlOf } from "./options.ts";

export interface Alerts extends Pick<WatchOptions, "onRound"> {
  close(): void;
}

/** `undefined` without a webhook. */
export function startAlerts(flags: AlertFlags): Alerts | undefined {
  const url = webhookUrlOf(flags);
  if (!url) return undefined;
  const webhook = new Webhook(url, printWarning);
  const alerter = new Alerter(alertRulesOf(flags), (text) => webhook.send(text));
  const what = flags.alertOn === "error" ? "errors" : "warnings and errors";
  print(`Alerts: ${what} that last ${roughDuration(flags.alertAfter / 1000)} go to the webhook.`);
  return { onRound: (round, problem) => alerter.observe(round, problem), close: () => webhook.close() };
}

export async function testWebhook(flags: AlertFlags): Promise<void> {
  const url = webhookUrlOf(flags);
  const failure = url && (await postText(url, "This is a test of spin-node's alerts.", interruptSignal()));
  if (failure) {
    const reason = `The webhook did not take the message: ${failure.reason}.`;
    throw new SpinNodeError("host-unreachable", { reason, fix: "Check its URL." });
  }
  print("The webhook took a test message.");
}

import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { runOn } from "../../../../devnet/runners/ansible/hosts/agent-call.ts";
import { until } from "../../../support/until.ts";

const LINES = 200_000;

test("a host's lines wait while the taker is busy, and all come afterwards", async () => {
  const busy = new AbortController();
  const free = new Promise((resolve) => busy.signal.addEventListener("abort", resolve));
  let count = 0;
  const link = { context: { variables: process.env }, fleet: { root: "", hosts: [] } };
  const command = `yes spin-node:a-line-of-a-log | head -n ${LINES}`;
  const running = runOn(link, { isLocal: true }, command, { onValue: () => ++count && free });
  await until("the first lines came", () => count);
  // Time in which an eager reader would take them all.
  await sleep(500);
  expect(count).toBeLessThan(LINES / 10);
  busy.abort();
  await running;
  expect(count).toBe(LINES);
});

import { expect, test } from "vitest";
import { causeOfFailure, summaryOf } from "../../../experiments/simulation/verdict.ts";

const node = (name, more = {}) => ({ name, state: "online", finalized: 17, lastExit: null, ...more });
const killed = node("b", { state: "down", finalized: null, lastExit: "killed" });
const finding = (code, severity = "error", nodes = []) => ({ code, severity, nodes, cause: `About ${code}.` });
const status = ({ b = node("b"), finalized = 17, findings = [] } = {}) => ({
  slot: 20,
  finalized: { slot: finalized },
  nodes: [node("a"), b, node("c", { state: "not-started", finalized: null })],
  findings,
});
const down = finding("node-down", "error", ["b"]);

test.each([
  ["all is well", {}, undefined],
  ["a warning", { findings: [finding("votes-missing", "warning")] }, undefined],
  ["too few slots", { finalized: 0 }, "Nothing was finalized in 20 slots. Give more --slots."],
  ["no finality", { finalized: 0, findings: [finding("no-peers")] }, "Nothing was finalized in 20 slots."],
  ["a stall after finality", { finalized: 3, findings: [finding("finality-stalled")] }, "About finality-stalled."],
  ["a young fork", { findings: [finding("fork", "warning")] }, "The nodes do not agree. About fork."],
  ["a node behind", { b: node("b", { state: "behind" }) }, "b did not keep up with the other nodes' chain."],
  ["a node without finality", { b: node("b", { finalized: 0 }) }, "b did not keep up with the other nodes' chain."],
  [
    "a silent node",
    { b: node("b", { state: "starting", finalized: null }) },
    "No usable answer came from b in slot 20.",
  ],
  [
    "a crash",
    { b: { ...killed, lastExit: "exit code 101" }, findings: [down] },
    "b crashed (exit code 101), so the run ended at slot 20.",
  ],
  ["a killed node", { b: killed, findings: [down] }, undefined],
  [
    "a stall that a kill explains",
    { b: killed, findings: [down, finding("no-supermajority"), finding("finality-stalled")] },
    undefined,
  ],
  ["a stall that it does not", { b: killed, findings: [down, finding("finality-stalled")] }, "About finality-stalled."],
  ["a lost quorum with no kill", { findings: [finding("no-supermajority")] }, "About no-supermajority."],
])("the verdict on %s", (_, changes, cause) => {
  expect(causeOfFailure(status(changes))).toBe(cause);
});

test("a healthy chain does not make up for a scenario that failed or ran out of slots", () => {
  const scenario = (failure) => ({ steps: [{ number: 2, title: "Wait", status: "failed", failure }] });
  expect(causeOfFailure(status(), scenario("unmet"))).toBe("Step 2 of the scenario (Wait) failed.");
  expect(causeOfFailure(status(), scenario("interrupted"))).toContain("was not over by slot 20. Give more --slots");
});

test("the summary takes the clients' own times, and polled ones only where there are none", () => {
  const slot = (number, finalized, ms) => ({
    slot: number,
    finalized,
    absent: [],
    seen: { a: ms, b: 900 },
    arrivalMs: { a: ms },
  });
  const slots = Array.from({ length: 20 }, (_, place) =>
    slot(place + 1, Math.min(15, Math.max(0, place - 2)), 10 * (place + 1)),
  );
  expect(summaryOf({ slots })).toEqual({
    firstFinalitySlot: 4,
    finalityLag: { median: 3, worst: 5 },
    arrival: { medianMs: 110, p95Ms: 190, worstMs: 200, isPolled: false },
  });
  expect(summaryOf({ slots: [{ ...slots[0], arrivalMs: undefined }] }).arrival).toMatchObject({
    worstMs: 900,
    isPolled: true,
  });
  expect(summaryOf(undefined)).toEqual({ firstFinalitySlot: null, finalityLag: null, arrival: null });
});

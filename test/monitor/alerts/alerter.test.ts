import { expect, test } from "vitest";
import { Alerter } from "../../../monitor/alerts/alerter.ts";

const RULES = { afterMs: 100_000, clearAfterMs: 30_000, repeatMs: 0, severity: "warning" };
const down = (nodes, severity = "warning") => ({ code: "node-down", severity, nodes, message: `${nodes} ended.` });

/** Plays a round each second. `stateAt` gives findings, a problem's text, or nothing for a stopped network. */
function play(seconds, stateAt, rules = {}) {
  const sent = {};
  let second = 0;
  const alerter = new Alerter({ ...RULES, ...rules }, (text) => Object.assign(sent, { [second]: text }));
  for (; second < seconds; second++) {
    const state = stateAt(second);
    const status = { slot: second, finalized: { slot: 2 }, findings: state };
    const round = Array.isArray(state) ? { status, snapshot: { network: { name: "net" } } } : undefined;
    alerter.observe(round, round ? undefined : state, second * 1000);
  }
  return sent;
}
const timesOf = (sent) => Object.keys(sent).map(Number);

test("a finding is told once when it has lasted, and once when it has stayed away", () => {
  expect(play(400, (second) => (second >= 10 && second <= 190 ? [down(["a"])] : []))).toEqual({
    110: "net at slot 110, finalized 2:\nWarning: node-down, for 100 s.\na ended.",
    220: "net at slot 220, finalized 2:\nCleared: node-down, after 3 min.",
  });
});

test("short findings and notes stay silent, and warnings too if only errors are wanted", () => {
  expect(play(900, (second) => (second % 60 < 40 ? [down(["a"])] : []))).toEqual({});
  expect(play(200, () => [down(["a"], "info")])).toEqual({});
  expect(play(200, () => [down(["a"])], { severity: "error" })).toEqual({});
});

test("a finding that flickers is one alert", () => {
  const isSeen = (second) => (second < 150 ? second % 7 !== 3 : second % 25 === 0);
  expect(timesOf(play(600, (second) => (isSeen(second) ? [down(["a"])] : [])))).toEqual([100]);
});

test("another node and a turn to an error are news, and the rest is a reminder", () => {
  const stateAt = (second) => [down(second < 120 ? ["a"] : ["a", "b"], second < 300 ? "warning" : "error")];
  const sent = play(950, stateAt, { repeatMs: 500_000 });
  expect(timesOf(sent)).toEqual([100, 220, 400, 900]);
  expect(sent[900]).toContain("Error: node-down, still there after 15 min.\na,b ended.");
});

test("a network that cannot be read, or was stopped, has not recovered", () => {
  const sent = play(500, (second) =>
    second < 150 ? [down(["a"])] : second < 400 ? "run.json is damaged." : undefined,
  );
  expect(Object.values(sent).slice(1)).toEqual([
    "net:\nError: network-unreadable, for 100 s.\nrun.json is damaged.\nStill open: node-down.",
    "net was stopped, so node-down and network-unreadable can no longer be watched.",
  ]);
});

test("a finding's text calls no channel, and shows no login", () => {
  const sent = play(101, () => [{ ...down([]), message: "<!channel> & http://me:secret@host/" }]);
  expect(sent[100]).toContain("&lt;!channel&gt; &amp; http://&lt;redacted&gt;@host/");
});

import { expect, test } from "vitest";
import { formatTimeline } from "../../../cli/views/timeline.ts";
import { readFigures } from "../../../monitor/poll/figures.ts";
import { Metrics } from "../../../monitor/poll/parse-metrics.ts";
import { ownTimings } from "../../../monitor/timeline/own-timings.ts";
import { headerOf, Recorder } from "../../../monitor/timeline/recorder.ts";
import { summarize } from "../../../monitor/timeline/summary.ts";
import { scripted } from "../scripted.ts";

test("a client's own times replace the polled ones, which are shown at their resolution", () => {
  const own = (slot) => ({ arrivals: slot, arrivalSeconds: slot * 0.006, imports: slot, importSeconds: slot * 0.0021 });
  const net = scripted((slot, index) => ({ figures: index === 1 && own(slot) }));
  net.network.nodes[1].client = "exact";
  const recorder = new Recorder();
  for (let slot = 1; slot <= 6; slot++) recorder.observe(net.at(slot).snapshot);
  const timeline = { ...headerOf(net.network), slots: recorder.records() };
  expect(timeline.slots.at(-1)).toMatchObject({
    seen: { sim_0: 2000, sim_1: 6 },
    arrivalMs: { sim_1: 6 },
    importMs: { sim_1: 2.1 },
  });
  expect(summarize(timeline)).toMatchObject([
    { client: "sim", medianDelayMs: 2000, isPolled: true, medianImportMs: null },
    { client: "exact", medianDelayMs: 6, isPolled: false, medianImportMs: 2.1 },
  ]);
  expect(formatTimeline(timeline, 1)).toMatch(/\nsim .* <4000 ms +<4000 ms +- .*\nexact .* 6 ms +6 ms +2.1 ms/);
});

test.each([
  ["a block that came two slots late", { at: 48_500, arrivals: 2, arrivalSeconds: 9.2 }, [10]],
  ["two blocks, which cannot be told apart", { at: 48_500, arrivals: 3, arrivalSeconds: 1.2 }, []],
  ["a delay that fits two slots", { at: 52_500, arrivals: 2, arrivalSeconds: 1.2 }, []],
  ["a restart", { at: 48_500, arrivals: 0, arrivalSeconds: 0 }, []],
])("between two scrapes: %s", (_name, after, slots) => {
  const before = { at: 47_500, arrivals: 1, arrivalSeconds: 1 };
  expect(ownTimings({ genesisTime: 0, secondsPerSlot: 4 }, before, after).map(({ slot }) => slot)).toEqual(slots);
});

test.each([
  ["ethlambda", { clockSlot: 5, importSeconds: 1 }],
  ["ream", { importSeconds: 1 }],
  ["zeam", { clockSlot: 5, importSeconds: 2 }],
  ["lantern", { clockSlot: 5 }],
])("%s's metrics are read as its source means them", async (client, figures) => {
  const { api } = (await import(`../../../client-cmds/${client}-cmd.ts`)).default;
  const text =
    "lean_current_slot 5\nlean_fork_choice_block_processing_time_seconds_sum 1\nzeam_chain_onblock_duration_seconds_sum 2";
  expect(readFigures(new Metrics(text, api), api)).toEqual(figures);
});

import { expect, test } from "vitest";
import { waitForFinality } from "../../../monitor/wait.ts";
import { fakeNetwork, findingOf } from "../fake-network.ts";

async function withKeyLife(slot) {
  const net = await fakeNetwork({ slot });
  Object.assign(net.network, { activeEpoch: 6, hasKeyLife: true });
  return net;
}

test.each([
  [47, undefined],
  [48, "warning"],
  [63, "warning"],
  [64, "error"],
])("keys with a life of 64 slots, in slot %i", async (slot, severity) => {
  expect(findingOf(await (await withKeyLife(slot)).status(), "keys-expiring")?.severity).toBe(severity);
});

test("after their end, the keys are the cause of the stall, and a wait ends at once", async () => {
  const net = await withKeyLife(80);
  net.follow({ head: 63, justified: 61, finalized: 60 });
  expect(findingOf(await net.status(), "finality-stalled")).toMatchObject({
    cause: expect.stringContaining("The validator keys expired at slot 64."),
    fix: expect.stringContaining("--key-life"),
  });
  const wait = (finalized) => waitForFinality(async () => net.network, { finalized, timeoutMs: 600_000 });
  expect(await wait(60)).toMatchObject({ reached: true });
  expect(await wait(61)).toMatchObject({ reached: false, hopeless: "keys-expired" });
});

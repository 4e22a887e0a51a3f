import { expect, test } from "vitest";
import { keyLifeOf } from "../../config/key-life.ts";
import { parseNetwork } from "../../config/load.ts";
import { networkConfig } from "../genesis/keys/support.ts";

const load = (config, options = {}) => parseNetwork(networkConfig([1], config), "/net/config.yaml", options);

test.each([
  ["1m", 4, 4],
  ["68m", 4, 10],
  ["69m", 4, 11],
  ["1.5h", 4, 11],
  ["4h", 4, 12],
  ["64m", 15, 8],
  ["1m", 3600, 1],
  ["198841d", 4, 32],
])("%s of %i-second slots is rounded up to 2^%i slots", (keyLife, secondsPerSlot, activeEpoch) => {
  const network = load({ keyLife, secondsPerSlot, activeEpoch: undefined });
  expect(network).toMatchObject({ keyLife, activeEpoch, warnings: [] });
});

test("the flag wins over the file, and either replaces activeEpoch", () => {
  expect(load({ activeEpoch: 18, keyLife: "1h" }).activeEpoch).toBe(10);
  expect(load({ activeEpoch: 18, keyLife: "1h" }, { keyLife: "4h" }).activeEpoch).toBe(12);
});

test.each([90, "-1h", "1y", "0m", "0.0h", "1h30m", "h"])("keyLife: %s is refused with its line", (keyLife) => {
  expect(() => load({ keyLife })).toThrow(/config.yaml:8: .*keyLife .* such as 90m, 4h or 2d/);
});

test("a life past the scheme's limit is refused with the longest one", () => {
  expect(() => load({ keyLife: "198842d" })).toThrow(/config.yaml:8: .*at most 198841d/);
  expect(() => load({}, { keyLife: "198842d" })).toThrow(expect.objectContaining({ code: "invalid-usage" }));
});

test("the life that a message offers gives the same number of slots", () => {
  for (const secondsPerSlot of [1, 4, 7]) {
    for (let activeEpoch = 1; activeEpoch <= 32; activeEpoch++) {
      const keyLife = keyLifeOf(2 ** activeEpoch, secondsPerSlot);
      expect(load({ keyLife, secondsPerSlot }).activeEpoch, keyLife).toBe(activeEpoch);
    }
  }
});

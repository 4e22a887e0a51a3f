import { createHash } from "node:crypto";
import fc from "fast-check";
import { configText } from "./fixtures.ts";

const textOf = (characters, minLength, maxLength) =>
  fc.string({ unit: fc.constantFrom(...characters), minLength, maxLength });

// Few characters, so that names share prefixes and differ inside runs of digits.
const name = fc.oneof(
  fc.tuple(fc.constantFrom("sim_", "sim", "Sim_", "s1"), textOf("0019_-.aZ", 0, 5)).map((parts) => parts.join("")),
  fc.tuple(textOf("019", 1, 1), textOf("0019_-.exbo", 1, 5)).map((parts) => parts.join("")),
  fc.constantFrom("true", "No", "null", "oN", "2026-1-5", "2026-02-30", "1e999", "0XfF", "validators", "constructor"),
);

const customValue = fc.oneof(
  fc.uint8Array({ maxLength: 6 }).map((bytes) => `0x${Buffer.from(bytes).toString("hex")}`),
  fc.nat(70000),
  fc.constantFrom("007", "-1", "1.5", true, "é", "0X1f", "", " a ", "18446744073709551615", "18446744073709551616"),
);

const port = fc.oneof(fc.nat(300), fc.nat(65535));

const enrFields = fc
  .tuple(
    fc.oneof(
      fc.record({ ip: fc.ipV4() }),
      fc.record({ ip: fc.ipV4(), ip6: fc.ipV6() }),
      fc.record({ ip: fc.constant(undefined), ip6: fc.oneof(fc.ipV6(), fc.constantFrom("::1", "::ffff:192.0.2.1")) }),
    ),
    fc.record({ tcp: port, udp: port, seq: fc.oneof(fc.nat(200), fc.maxSafeNat()) }, { requiredKeys: [] }),
    fc.dictionary(fc.constantFrom("Zed", "ip_extra", "eth2", "attnets", "a", "_z", "zz-top", "é"), customValue, {
      maxKeys: 3,
    }),
  )
  .map((parts) => Object.assign({}, ...parts));

const row = fc.record({ name, enrFields, count: fc.constantFrom(0, 1, 1, 2, 3, 11) });

const config = fc.record({
  rows: fc
    .uniqueArray(row, { minLength: 1, maxLength: 16, size: "max", selector: ({ name }) => name.toLowerCase() })
    .filter((rows) => rows.some(({ count }) => count > 0)),
  shuffle: fc.constantFrom("roundrobin", "none"),
  secondsPerSlot: fc.constantFrom(undefined, 1),
});

/** Valid configs with awkward names, uneven counts and every kind of ENR field. */
export function randomConfigs(seed, numRuns) {
  return fc.sample(config, { seed, numRuns }).map(({ rows, ...settings }, run) => {
    const privkey = (i) => createHash("sha256").update(`${seed} ${run} ${i}`).digest("hex");
    return configText(
      rows.map((fields, i) => ({ ...fields, privkey: privkey(i) })),
      settings,
    );
  });
}

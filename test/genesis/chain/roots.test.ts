import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { genesisRoots } from "../../../genesis/chain/roots.ts";
import { genesisState } from "../../../genesis/chain/state.ts";
import { lacksVectors, VECTORS } from "../../support/folders.ts";

const hex = (bytes) => Buffer.from(bytes).toString("hex");

function sszRoots(genesisTime, validators) {
  const { types, state, block } = genesisState({ genesisTime, validators });
  return {
    stateRoot: `0x${hex(types.State.hashTreeRoot(state))}`,
    blockRoot: `0x${hex(types.Block.hashTreeRoot(block))}`,
  };
}

test("the direct roots equal those of the SSZ library, for any key form, length and count", () => {
  const validatorSets = fc.constantFrom(20, 32, 52, 64, 96).chain((length) => {
    const key = fc.uint8Array({ minLength: length, maxLength: length }).map(hex);
    const forms = [fc.record({ single: key }), fc.record({ attester: key, proposer: key })];
    return fc.oneof(...forms.map((form) => fc.array(form, { minLength: 1, maxLength: 70, size: "max" })));
  });
  fc.assert(
    fc.property(fc.maxSafeNat(), validatorSets, (time, validators) => {
      expect(genesisRoots(time, validators)).toEqual(sszRoots(time, validators));
    }),
    { seed: 1, numRuns: 60 },
  );
});

test("a full registry has the library's roots", () => {
  const validators = Array.from({ length: 4096 }, (_, i) => ({ single: i.toString(16).padStart(104, "0") }));
  expect(genesisRoots(5, validators)).toEqual(sszRoots(5, validators));
});

test.skipIf(lacksVectors)("the roots are those that clients and leanSpec pin", () => {
  const cases = JSON.parse(readFileSync(join(VECTORS, "genesis-roots.json"), "utf8"));
  expect(cases).toHaveLength(10);
  for (const { genesisTime, validators, stateRoot, blockRoot } of cases) {
    const keys = validators.map(({ pubkey, attestationPubkey, proposalPubkey }) =>
      pubkey
        ? { single: pubkey.slice(2) }
        : { attester: attestationPubkey.slice(2), proposer: proposalPubkey.slice(2) },
    );
    expect(genesisRoots(genesisTime, keys)).toEqual({ stateRoot, blockRoot });
    expect(sszRoots(genesisTime, keys)).toEqual({ stateRoot, blockRoot });
  }
});

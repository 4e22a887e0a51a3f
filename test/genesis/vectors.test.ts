import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parse, parseDocument } from "yaml";
import { parseNetwork } from "../../config/load.ts";
import { findDrift } from "../../genesis/files/drift.ts";
import { GENESIS_FILES } from "../../genesis/files/names.ts";
import { readGenesis } from "../../genesis/files/read.ts";
import { lacksVectors, tempDir, VECTORS } from "../support/folders.ts";
import { dualKeys, p2pKey, snapshot, writeGenesis } from "./fixtures.ts";

const folder = (set) => join(VECTORS, "genesis", set);

function networkIn(set) {
  const file = join(folder(set), "validator-config.yaml");
  let text = readFileSync(file, "utf8");
  if (set === "zeam-roundrobin-9") {
    // This set pins the indices alone, and its rows cannot be launched.
    const document = parseDocument(text);
    const rows = document.toJS().validators.map(({ name, count }, i) => {
      return { name, count, privkey: p2pKey(i), enrFields: { ip: "127.0.0.1", quic: 9000 + i } };
    });
    document.set("validators", rows);
    text = String(document);
  }
  return parseNetwork(text, file);
}

function keysIn(set) {
  const file = join(folder(set), "validator-keys-manifest.yaml");
  if (!existsSync(file)) return dualKeys(9);
  return parse(readFileSync(file, "utf8"), { schema: "failsafe" }).validators.map((entry) =>
    entry.pubkey_hex
      ? { single: entry.pubkey_hex.slice(2) }
      : { attester: entry.attester_key_pubkey_hex.slice(2), proposer: entry.proposer_key_pubkey_hex.slice(2) },
  );
}

const WHOLE_SETS = ["derived-dual-10", "derived-roundrobin-dual-6", "derived-none-single-6"];

describe.skipIf(lacksVectors)("public genesis folders", () => {
  test.each([
    ["quickstart-3", ["nodes.yaml", "validators.yaml"]],
    ["quickstart-4", ["nodes.yaml"]],
    ["zeam-roundrobin-9", ["validators.yaml"]],
    ["quickstart-annotated-6", ["annotated_validators.yaml"]],
    ["qlean-legacy-state-4", ["genesis.ssz", "genesis.json", "validators.yaml"], 1759297983],
    ...WHOLE_SETS.map((set) => [set, GENESIS_FILES]),
  ])("%s is written byte for byte", async (set, files, time = 1767225600) => {
    const dir = tempDir();
    await writeGenesis(networkIn(set), dir, { time, validators: keysIn(set) });
    for (const file of files) expect(snapshot(dir)[file], file).toBe(readFileSync(join(folder(set), file), "latin1"));
  });

  test.each([...WHOLE_SETS, "quickstart-4"])("%s is read to the keys of its manifest", async (set) => {
    expect((await readGenesis(folder(set))).validators).toEqual(keysIn(set));
  });

  test.each(WHOLE_SETS)("%s has not drifted from its config", async (set) => {
    expect(await findDrift(networkIn(set), folder(set))).toEqual([]);
  });
});

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { layoutOf } from "../../../devnet/state/layout.ts";
import { readRecord, updateRecord } from "../../../devnet/state/record.ts";
import { recordFile } from "../../../devnet/state/record-file.ts";
import { tempDir, writeFiles } from "../../support/folders.ts";

const RELEASED = join(import.meta.dirname, "../../stored/releases/0.1.0/binary/net/data/.spin-node/run.json");

function folderWith(change) {
  const record = JSON.parse(readFileSync(RELEASED, "utf8"));
  const text = change(record) ?? JSON.stringify(record);
  const layout = layoutOf(tempDir());
  writeFiles(layout.stateDir, { "run.json": text });
  return { layout, text };
}

test.each([
  ["half a file", (record) => JSON.stringify(record).slice(0, 500), "is damaged (it is not JSON)"],
  ["null", () => "null", "is damaged (its content is missing or wrong)"],
  ["a service without its spec", (record) => void delete record.services[1].spec, "(services[1].spec is missing"],
  ["a port as text", (record) => void record.nodes[0].p2p.ports.unshift("1"), "(nodes[0].p2p.ports[0] is missing"],
  ["a newer format", () => '{"version": 2}', "is from a newer spin-node (format 2; this one knows 1)"],
])("a record with %s is refused, and left as it is", (_, change, reason) => {
  const { layout, text } = folderWith(change);
  const refusal = { code: "stored-data-unreadable", reason: expect.stringContaining(reason), fix: expect.any(String) };
  expect(() => updateRecord(layout, () => ({ services: [] }))).toThrow(expect.objectContaining(refusal));
  expect(readFileSync(recordFile(layout), "utf8")).toBe(text);
});

test("a field that a later release added survives a change", () => {
  const { layout } = folderWith((record) => void Object.assign(record.services[0].spec, { later: 1 }));
  updateRecord(layout, () => ({ partition: [["sim_0"], ["sim_1"]] }));
  expect(readRecord(layout)).toMatchObject({ partition: [["sim_0"], ["sim_1"]] });
  expect(readRecord(layout).services[0].spec.later).toBe(1);
});

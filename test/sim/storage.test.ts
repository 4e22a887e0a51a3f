import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Block } from "../../sim/consensus/rules.ts";
import { BlockLog } from "../../sim/storage/block-log.ts";
import { DataFolder } from "../../sim/storage/data-folder.ts";
import { tempDir } from "../support/folders.ts";
import { TestNetwork, testGenesis } from "./network.ts";

const open = (dir, { types, root, anchor }, from = anchor) => new DataFolder(dir, types, root).open(from);

/** A network of one node that stores its chain. */
function storedFor(slots) {
  const dir = tempDir();
  const network = new TestNetwork({ size: 1 });
  network.start(0, { stored: open(dir, network.genesis) });
  return { dir, network: network.run(slots) };
}

test("a restart replays only what follows the last snapshot, and still serves the whole chain", () => {
  const { dir, network } = storedFor(280.9);
  const before = network.slotsOf(0);
  network.start(0, { stored: open(dir, network.genesis) });
  expect(network.slotsOf(0)).toEqual(before);
  expect(network.chain(0).head.height).toBe(before.head - 256);
  network.start(1);
  expect(network.run(3).slotsOf(1)).toEqual(network.slotsOf(0));
  expect(network.slotsUntilFinality()).toBeLessThan(10);
});

test("a log that is cut at any byte loses only its last block, and can be written to again", () => {
  const file = join(tempDir(), "blocks.bin");
  const block = (slot) => Block.serialize({ ...Block.defaultValue(), slot });
  const slotsIn = () => {
    const slots = [];
    return { log: new BlockLog(file, (slot) => slots.push(slot)), slots };
  };
  const { log } = slotsIn();
  for (const slot of [1, 2]) log.keep(slot, block(slot));
  const whole = readFileSync(file);
  for (let length = whole.length / 2; length < whole.length; length++) {
    writeFileSync(file, whole.subarray(0, length));
    const reopened = slotsIn();
    expect(reopened.slots).toEqual([1]);
    reopened.log.keep(2, block(2));
    expect(reopened.log.read(2)).toEqual(block(2));
    expect(readFileSync(file)).toEqual(whole);
  }
});

test("a damaged block and a half-written snapshot cost only blocks that peers have", () => {
  const { dir: original, network } = storedFor(20.9);
  const dir = tempDir();
  cpSync(original, dir, { recursive: true });
  const log = readFileSync(join(dir, "blocks.bin"));
  writeFileSync(join(dir, "blocks.bin"), log.fill(0xff, log.length >> 1, (log.length >> 1) + 40));
  writeFileSync(join(dir, "anchor.bin.new"), "half");
  network.start(1, { stored: open(dir, network.genesis) });
  expect(network.slotsOf(1).head).toBeGreaterThan(5);
  expect(network.slotsOf(1).head).toBeLessThan(15);
  expect(network.run(2).slotsOf(1)).toEqual(network.slotsOf(0));
});

test("a damaged block is never served", () => {
  const { dir, network } = storedFor(20.9);
  const log = readFileSync(join(dir, "blocks.bin"));
  writeFileSync(join(dir, "blocks.bin"), log.fill(0xff, log.length >> 1, (log.length >> 1) + 40));
  const refusals = [];
  network.start(1).on("refusedBlock", (reason) => refusals.push(reason));
  expect(network.run(2).slotsOf(1).head).toBeGreaterThan(5);
  expect(network.slotsOf(1).head).toBeLessThan(15);
  expect(refusals).toEqual([]);
});

test("a checkpoint is kept across a restart, and one that is behind the stored chain loses nothing", () => {
  const { dir, network } = storedFor(10.9);
  const { state, bytes, slot } = network.chain(0).finalized;
  const fresh = tempDir();
  open(fresh, network.genesis, { state, block: bytes });
  expect(open(fresh, network.genesis).chain.finalized).toMatchObject({ slot, bytes });
  network.run(10);
  expect(open(dir, network.genesis, { state }).chain.head.slot).toBe(network.slotsOf(0).head);
});

test("a folder of another genesis or a newer format is refused and left as it is", () => {
  const { dir, network } = storedFor(3);
  expect(() => open(dir, testGenesis(1, 2000))).toThrow(/holds the chain of another genesis.*--cleanData/);
  expect(open(dir, network.genesis).chain.head.slot).toBe(network.slotsOf(0).head);

  const newer = tempDir({ "chain.json": '{"version":2}' });
  expect(() => open(newer, network.genesis)).toThrow("format version 2");
  expect(readFileSync(join(newer, "chain.json"), "utf8")).toBe('{"version":2}');
  expect(existsSync(join(newer, "anchor.bin"))).toBe(false);
});

import { describe, expect, test } from "vitest";
import { summarizeTriage } from "../../../monitor/triage/summary.ts";
import { Triage, triageAll } from "../../../monitor/triage/triage.ts";
import { at, formats, triageOf } from "./support.ts";

const HEX = "5c1e07aa".padEnd(64, "9b");
const [ROOT, SHORT, PARENT] = [`0x${HEX}`, HEX.slice(0, 8), `0x${"77".repeat(32)}`];
const T = at(20);
const ZEAM = "Jul-01 00:00:20.015 [s=5 i=0]";
const QLEAN = "26.07.01 00:00:20.015123  io_context     ";
const BYTES = `Bytes32([${[...Buffer.from(HEX, "hex")].join(", ")}])`;
const checking = (module) => `${T}  INFO ${module}: Processing block built by Validator 1 slot=5 block_root=${ROOT}`;
const nlean = (level, message) =>
  `[2026-07-01 00:00:20.015] ${level}: Lean.Consensus.Service[0]\n      => Scope\n      ${message}`;

// Slot 5's block, as each client's format strings print it.
const LINES = {
  ethlambda: {
    imports: `${T}  INFO ethlambda_blockchain: Block imported successfully slot=5 proposer=1 block_root=${SHORT} parent_root=77777777`,
    rejects: `${T}  WARN ethlambda_blockchain: Failed to process block slot=5 proposer=1 block_root=${SHORT} parent_root=77777777 err=BadProof`,
    lacksParent: `${T}  WARN ethlambda_blockchain: Failed to process block slot=5 proposer=1 block_root=${SHORT} parent_root=77777777 err=Parent state not found for slot 5.`,
    cannotDecode: `${T} ERROR ethlambda_p2p::gossipsub::handler: Failed to decode gossipped block err=OffsetOutOfBounds`,
  },
  ream: {
    imports: checking("ream_chain_lean::service"),
    rejects: `${checking("ream_chain_lean::service")}\n${T}  WARN ream_chain_lean::service: Failed to handle process block message: BadProof`,
    lacksParent: `${checking("ream_chain_lean::service")}\n${T}  WARN ream_chain_lean::service: Missing parent state while processing synced block; routing block to backfill path root=${ROOT} parent_root=${PARENT}`,
    cannotDecode: `${T}  WARN ream_p2p::network::lean: Failed to decode TopicHash { hash: "/leanconsensus/12345678/block/ssz_snappy" } gossip topic: InvalidData`,
  },
  grandine: {
    imports: `${checking("lean_client")}\n${T}  INFO lean_client: Block processed successfully`,
    rejects: `${checking("lean_client")}\n${T}  WARN lean_client: Problem processing block: BadProof`,
    lacksParent: checking("lean_client"),
  },
  peam: {
    imports: `${T}  INFO peam::node::gossip: gossip block imported root=${BYTES} slot=5 parent_root=Bytes32([1, 2])`,
    rejects: `${T}  WARN peam::node::gossip: block import failed root=${BYTES} err=BadProof`,
  },
  zeam: {
    imports: `${ZEAM} [info] (zeam): [chain] processed block with root=${ROOT} slot=5 processing time=0.1 (computed root=false computed state=true)`,
    rejects: `${ZEAM} [error] (zeam): [chain] error processing block for slot=5 root=${ROOT}: BadProof`,
    lacksParent: `${ZEAM} [error] (zeam): [chain] error processing block for slot=5 root=${ROOT}: error.MissingPreState`,
  },
  gean: {
    imports: `${T} INFO [chain] processing block slot=5 block_root=${ROOT} has_parent=true\n${T} INFO [chain] block slot=5 block_root=${ROOT} parent_root=${PARENT} proposer=1 attestations=1`,
    rejects: `${T} INFO [chain] processing block slot=5 block_root=${ROOT} has_parent=true\n${T} ERROR [chain] block processing failed slot=5 block_root=${ROOT}: BadProof`,
    lacksParent: `${T} WARN [chain] block parent missing slot=5 block_root=${ROOT} parent_root=${PARENT} depth=1, storing as pending`,
    cannotDecode: `${T} ERROR [gossip] dispatch failed on /leanconsensus/12345678/block/ssz_snappy: unmarshal block (900 bytes): incorrect offset`,
  },
  lantern: {
    imports: `${T} INFO  [import]     slot 5, ${ROOT}, via gossip, parent ${PARENT}, head 5 ${ROOT}, took_ms 8`,
    rejects: `${T} WARN  [import]     slot 5, ${ROOT}, rejected, reason: BadProof, via gossip, parent ${PARENT}`,
    lacksParent: `${T} INFO  [import]     slot 5, ${ROOT}, queued, reason: parent_missing, parent ${PARENT}, requested true`,
  },
  qlean: {
    imports: `${QLEAN} Info      Networking  ✅ Imported block ${ROOT} @ 5`,
    rejects: `${QLEAN} Warning   Networking  ❌ Error importing block=${ROOT} @ 5: BadProof`,
  },
  nlean: {
    imports: nlean(
      "info",
      `Gossip block accepted. Slot: 5, BlockRoot: ${SHORT.toUpperCase()}, HeadSlot: 5, HeadChanged: True`,
    ),
    rejects: nlean(
      "warn",
      `Backfill: block rejected. Slot: 5, Root: ${HEX.toUpperCase()}, ParentRoot: 77, Reason: BadProof`,
    ),
    lacksParent: nlean("dbug", `Gossip block rejected. Slot: 5, BlockRoot: ${SHORT}, Reason: Unknown parent root 77.`),
    cannotDecode: nlean("warn", "HandleGossipBlock decode failed: InvalidSsz - offsets, payloadLen=900"),
  },
};
const clients = Object.keys(LINES);
const logsOf = (kind, name = (client) => `${client}_1`) =>
  Object.fromEntries(clients.flatMap((client) => (LINES[client][kind] ? [[name(client), LINES[client][kind]]] : [])));
const importers = logsOf("imports", (client) => `${client}_0`);

describe.each(clients)("%s", (client) => {
  test("rejects a block that every client imported", () => {
    const { rejectedBlocks, nodes } = triageOf({ [`${client}_1`]: LINES[client].rejects, ...importers });
    const rejectedBy = [{ node: `${client}_1`, reason: "BadProof" }];
    expect(rejectedBlocks).toEqual([
      { slot: 5, root: ROOT, proposer: 1, proposedBy: null, importedBy: Object.keys(importers), rejectedBy },
    ]);
    const withMessages = nodes.filter(({ messages }) => messages.length > 0);
    expect(withMessages.map(({ name, messages }) => [name, messages.length])).toEqual([[`${client}_1`, 1]]);
    expect(withMessages[0].messages[0].template).toContain("BadProof");
  });

  test("is recognized in a log of any name", () => {
    const { nodes, rejectedBlocks } = triageOf({ first: LINES[client].rejects });
    expect([nodes[0].client, rejectedBlocks.length]).toEqual([client, 1]);
  });
});

test("a missing parent is neither a rejection nor an import", () => {
  const { rejectedBlocks } = triageOf({ ...logsOf("lacksParent"), gean_2: LINES.gean.rejects });
  expect(rejectedBlocks).toMatchObject([{ importedBy: [], rejectedBy: [{ node: "gean_2" }] }]);
});

test("a block that a node imported after all is not rejected, in whichever order its streams come", () => {
  const { imports, rejects } = LINES.lantern;
  expect(triageOf({ lantern_0: [rejects, imports], lantern_1: [imports, rejects] }).rejectedBlocks).toEqual([]);
});

test("two blocks of one slot stay apart", () => {
  const other = LINES.gean.imports.replaceAll(SHORT, "5c1e07ab");
  const { rejectedBlocks } = triageOf({ gean_0: other, ethlambda_0: LINES.ethlambda.rejects });
  expect(rejectedBlocks).toMatchObject([{ root: `0x${SHORT}`, importedBy: [] }]);
});

test("a rejection that names only the slot finds its block, once", () => {
  const failed = `${ZEAM} [error] (zeam): [chain] chain-worker: onBlock failed slot=5: error.Type2VerifyFailed`;
  const marked = `${ZEAM} [warning] (zeam): [chain] chain-worker: marking root=${ROOT} slot=5 as permanently invalid (err=error.Type2VerifyFailed)`;
  const reason = "error.Type2VerifyFailed";
  expect(
    triageOf({ zeam_0: failed, zeam_1: [marked, failed], gean_0: LINES.gean.imports }).rejectedBlocks,
  ).toMatchObject([
    { root: ROOT, importedBy: ["gean_0"], rejectedBy: ["zeam_0", "zeam_1"].map((node) => ({ node, reason })) },
  ]);
  expect(triageOf({ zeam_0: failed }).rejectedBlocks).toMatchObject([{ slot: 5, root: null }]);
});

test("a block that cannot be decoded is the one that others saw at that moment, or else unknown", () => {
  const published = `${at(19.9)}  INFO ethlambda_p2p: Published block to gossipsub slot=5 proposer=1 block_root=${SHORT}`;
  const undecoded = logsOf("cannotDecode");
  const rejectedBy = Object.keys(undecoded).map((node) => ({ node, isMatchedByTime: true }));
  expect(triageOf({ ...undecoded, ethlambda_0: published }).rejectedBlocks).toMatchObject([
    { slot: 5, proposer: 1, proposedBy: "ethlambda_0", importedBy: ["ethlambda_0"], rejectedBy },
  ]);
  const tooEarly = triageOf({ ethlambda_1: undecoded.ethlambda_1, ethlambda_0: published.replace(at(19.9), at(16)) });
  expect(tooEarly.rejectedBlocks).toMatchObject([{ slot: null, root: null, importedBy: [] }]);
  expect(summarizeTriage(tooEarly)[0]).toBe(
    "ethlambda_1 rejected blocks of unknown slots: Failed to decode gossipped block err=OffsetOutOfBounds",
  );
});

test("a plugin's patterns may have flags and back references", () => {
  const triage = new Triage(
    new Map([
      ["a", { rejected: [/BAD (?<slot>\d+)/i] }],
      ["b", { rejected: [/(x)y/, /(["'])bad\1 (?<slot>\d+)/] }],
    ]),
  );
  for (const [name, line] of [
    ["a", "bad 3"],
    ["b", "'bad' 3"],
  ]) {
    triage.addNode(name, name);
    triage.addLine(name, "", line);
  }
  expect(triage.result().rejectedBlocks).toMatchObject([{ slot: 3, rejectedBy: [{ node: "a" }, { node: "b" }] }]);
});

test("the result follows a growing log", () => {
  const triage = new Triage(formats);
  triage.addLine("a", "stdout", LINES.ethlambda.rejects);
  expect(triage.result().rejectedBlocks[0].importedBy).toEqual([]);
  triage.addLine("b", "stdout", LINES.zeam.imports);
  expect(triage.result().rejectedBlocks[0]).toMatchObject({ root: ROOT, importedBy: ["b"] });
});

test("an import is found although more blocks followed it than are kept in memory", async () => {
  const { rejectedBlocks, nodes } = await triageAll(formats, async (triage) => {
    triage.addLine("a", "", LINES.ethlambda.imports);
    for (let slot = 10; slot < 20_020; slot++) {
      const root = (Math.imul(slot, 0x9e3779b1) >>> 0).toString(16).padStart(8, "0");
      triage.addLine("a", "", `${T}  INFO x: Processed new block slot=${slot} block_root=${root}`);
    }
    triage.addLine("b", "", LINES.ethlambda.rejects);
  });
  expect(rejectedBlocks).toMatchObject([{ slot: 5, importedBy: ["a"], rejectedBy: [{ node: "b" }] }]);
  expect(nodes[1].messages).toMatchObject([{ count: 1 }]);
});

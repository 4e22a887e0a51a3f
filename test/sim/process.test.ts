import { randomBytes } from "node:crypto";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { copyFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { genesisState } from "../../genesis/chain/state.ts";
import { hex } from "../../sim/consensus/rules.ts";
import { dualKeys } from "../genesis/fixtures.ts";
import { tempDir } from "../support/folders.ts";
import { range } from "./network.ts";
import { SIM, simFolder } from "./processes.ts";

const bytesOf = async (response) => new Uint8Array(await (await response).arrayBuffer());

test("four processes finalize, stall when two freeze, and recover from that, a kill and lost data", async () => {
  const { start, dir } = await simFolder({ size: 4 });
  const nodes = range(4).map((i) => start(i));
  const [first] = nodes;
  const allFinalizeAgain = async () => {
    const slot = await first.metric("lean_current_slot");
    await Promise.all(nodes.map((node) => node.finalizes(slot)));
  };
  await Promise.all(nodes.map((node) => node.finalizes(2)));

  for (const { child } of nodes.slice(2)) child.kill("SIGSTOP");
  await first.when("the frozen peers are gone", async () => (await first.metric("lean_connected_peers")) === 1);
  const stalledAt = await first.metric("lean_current_slot");
  await first.when("blocks go on", async () => (await first.metric("lean_head_slot")) >= stalledAt + 4);
  expect((await first.view()).justified.slot).toBeLessThan(stalledAt);
  for (const { child } of nodes.slice(2)) child.kill("SIGCONT");
  await allFinalizeAgain();

  const before = await nodes[1].view();
  for (const { child } of nodes.slice(1)) child.kill("SIGKILL");
  await Promise.all(nodes.slice(1).map(({ child }) => child));
  rmSync(join(dir, "data_2"), { recursive: true });
  rmSync(join(dir, "data_3"), { recursive: true });
  nodes[1] = start(1);
  nodes[2] = start(2);
  nodes[3] = start(3, ["--checkpoint-sync-url", `${first.url}/lean/v0/states/finalized`]);
  await allFinalizeAgain();

  for (const [i, { child }] of nodes.entries()) child.kill(i % 2 === 0 ? "SIGTERM" : "SIGINT");
  const ends = await Promise.all(nodes.map(({ child }) => child));
  expect(ends.map(({ exitCode, stderr }) => [exitCode, stderr])).toEqual(Array(4).fill([0, ""]));
  const finalizedAtStart = ends.map(({ stdout }) => Number(/stand-in.*finalized (\d+)/.exec(stdout)[1]));
  expect(finalizedAtStart[1]).toBeGreaterThanOrEqual(before.finalized.slot);
  expect(finalizedAtStart[2]).toBe(0);
  expect(finalizedAtStart[3]).toBeGreaterThan(stalledAt - 1);
  expect(ends[0].stdout).toMatch(/^slot \d+ {2}head \d+ \([0-9a-f]{8}\) {2}justified \d+ {2}finalized \d+ {2}peers 3/m);
});

test.each([
  ["dual 52-byte", dualKeys(1)],
  ["dual 32-byte", dualKeys(1, 32)],
  ["single", [{ single: "ab".repeat(52) }]],
])("with %s keys, it serves a finalized state and block that a guest starts from", async (_, validators) => {
  const { start, genesis } = await simFolder({ validators, slotMs: 300, offset: 0 });
  const node = start(0);
  await node.finalizes(1);
  const { types } = genesisState(genesis);
  const state = types.State.deserialize(await bytesOf(node.get("/lean/v0/states/finalized")));
  expect(`0x${hex(state.historicalBlockHashes[0])}`).toBe(genesis.blockRoot);
  const { block } = types.SignedBlock.deserialize(await bytesOf(node.get("/lean/v0/blocks/finalized")));
  expect(block.slot).toBeGreaterThanOrEqual(state.slot);

  const guest = start(1, ["--checkpoint-sync-url", node.url]);
  await guest.finalizes(await node.metric("lean_current_slot"));
  expect(await guest.metric("lean_validators_count")).toBe(0);
  guest.child.kill();
  expect((await guest.child).stdout).toMatch(/^checkpoint sync: got the finalized state of slot [1-9]/);
});

test("before genesis, alone in a folder and with one port, it answers every route", async () => {
  const { start, genesis, ports } = await simFolder({ offset: 3600 });
  const program = join(tempDir(), "sim.js");
  copyFileSync(SIM, program);
  const node = start(0, ["--metrics-port", ports[0].api], program);
  const checkpoint = { slot: 0, root: genesis.blockRoot };
  expect(await node.ready()).toEqual({
    nodes: [{ ...checkpoint, parent_root: `0x${"0".repeat(64)}`, proposer_index: 0, weight: 0 }],
    head: genesis.blockRoot,
    justified: checkpoint,
    finalized: checkpoint,
    safe_target: genesis.blockRoot,
    validator_count: 1,
  });
  const json = async (path, options) => (await node.get(`/lean/v0/${path}`, options)).json();
  expect(await json("health")).toEqual({ status: "healthy", service: "lean-rpc-api" });
  expect(await json("checkpoints/justified")).toEqual(checkpoint);
  expect((await node.get("/status")).status).toBe(404);

  const post = (body) => ({ method: "POST", body });
  expect(await json("admin/aggregator", post('{"enabled":false}'))).toEqual({ is_aggregator: false, previous: true });
  for (const body of ["", "null", '{"enabled":1}']) {
    expect((await node.get("/lean/v0/admin/aggregator", post(body))).status).toBe(400);
  }
  expect(await json("admin/aggregator")).toEqual({ is_aggregator: false });
  expect(await node.metric("lean_is_aggregator")).toBe(0);
  expect(await node.metric("lean_current_slot")).toBe(0);
});

test("it measures its blocks, reports nothing on signatures, and is unmoved by garbage", async () => {
  const { start, ports } = await simFolder({ slotMs: 300, offset: 0 });
  const node = start(0);
  await node.ready();
  const socket = createSocket("udp4");
  onTestFinished(() => socket.close());
  for (const size of [0, 1, 13, 500, 9000]) socket.send(randomBytes(size), ports[0].quic, "127.0.0.1");
  await node.finalizes((await node.metric("lean_current_slot")) + 1);
  expect(await node.metric("lean_connected_peers")).toBe(0);
  for (const name of [
    "fork_choice_block_processing_time_seconds_sum",
    "state_transition_time_seconds_sum",
    "state_transition_attestations_processed_total",
    "block_aggregated_payloads_sum",
    "attestations_valid_total",
  ]) {
    expect(await node.metric(`lean_${name}`), name).toBeGreaterThan(0);
  }
  const metrics = await fetch(`http://127.0.0.1:${ports[0].metrics}/metrics`);
  expect(metrics.headers.get("content-type")).toBe("text/plain; version=0.0.4; charset=utf-8");
  expect(await metrics.text()).not.toMatch(/sig/);
});

test("its messages leave from its QUIC port", async () => {
  const { start, ports } = await simFolder({ size: 2 });
  const peer = createSocket("udp4").bind(ports[1].quic, "127.0.0.1");
  onTestFinished(() => peer.close());
  start(0);
  const [, from] = await once(peer, "message");
  expect(from).toMatchObject({ address: "127.0.0.1", port: ports[0].quic });
});

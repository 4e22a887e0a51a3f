import { randomBytes } from "node:crypto";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { genesisState } from "../../genesis/chain/state.ts";
import { leaves, parents } from "../../genesis/keys/kernels/kernel.ts";
import { blake2sScheme } from "../../genesis/keys/schemes/blake2s/scheme.ts";
import { poseidonScheme } from "../../genesis/keys/schemes/poseidon/scheme.ts";
import { TEST } from "../../genesis/keys/schemes/poseidon/spec.ts";
import { dualKeys, p2pKey } from "../genesis/fixtures.ts";
import { simFolder } from "./processes.ts";

async function expectRefusal({ child }, exitCode, message) {
  const end = await child;
  expect(end.stderr).toMatch(message);
  expect(end.stderr).toMatch(/^error: [^\n]+$/);
  expect(end.exitCode).toBe(exitCode);
}

async function serve(handler, port = 0) {
  const server = createServer(handler).listen(port, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  return server.address().port;
}

test.each([
  [["--nonsense"], "Unknown option '--nonsense'"],
  [["--quic-port", "70000"], '--quic-port is "70000", not a number from 1 to 65535'],
  [["--node-id", ""], "--node-id is missing"],
  [["--http-address", "example"], "not an IP address"],
  [["--aggregate-subnet-ids", "0,1"], "above the last, which is 0"],
  [["--checkpoint-sync-url", "localhost:5052"], "not an http or https URL"],
])("%j is wrong usage", async (flags, message) => {
  await expectRefusal((await simFolder()).start(0, flags), 2, message);
});

const KEY = "hash-sig-keys/validator_0_proposer_key";
const [{ attester }] = dualKeys(1);

test.each([
  ["config.yaml", null, /config.yaml: the file is missing/],
  ["nodes.yaml", () => "- enr:abc\n", /nodes.yaml:1: .*not an ENR/],
  ["annotated_validators.yaml", (text) => text.replace(attester, "00"), /validators.yaml:2: this is not a key that/],
  [`${KEY}_pk.ssz`, () => "another", /_pk.ssz is not the key that config.yaml lists for validator 0/],
  [`${KEY}_sk.ssz`, null, /cannot read the secret key .*validator_0_proposer_key_sk.ssz/],
  [`${KEY}_sk.ssz`, () => "", /the file is empty/],
  ["sim_0.key", () => "secret", /sim_0.key: it is not 64 hex digits$/],
  ["sim_0.key", () => p2pKey(1), /lists the key in .*sim_0.key for 127.0.0.1:\d+, but --quic-port is/],
  ["sim_0.key", () => p2pKey(9), /sim_0.key is not the key that nodes.yaml lists/],
])("a wrong %s is named (%#)", async (name, edit, message) => {
  const { start, genesisDir } = await simFolder({ size: 2 });
  const file = join(genesisDir, name);
  if (edit) writeFileSync(file, edit(readFileSync(file, "utf8")));
  else rmSync(file);
  await expectRefusal(start(0), 1, message);
});

function makeKey(scheme) {
  const { tree, height, finish } = scheme.plan(randomBytes, 4);
  const rows = [leaves(tree, 0, 2 ** height)];
  for (let level = 1; level <= height; level++) rows.push(parents(tree, level, 0, rows.at(-1)));
  return finish(rows);
}

test.each([
  ["BLAKE2s", () => blake2sScheme("blake2s")],
  ["Poseidon", () => poseidonScheme(TEST)],
])("real %s keys are accepted, and a swapped secret key is not", async (_, scheme) => {
  const [attesting, proposing] = [makeKey(scheme()), makeKey(scheme())];
  const validators = [{ attester: attesting.publicKey.toString("hex"), proposer: proposing.publicKey.toString("hex") }];
  const { start, genesisDir } = await simFolder({ validators });
  writeFileSync(join(genesisDir, `${KEY}_sk.ssz`), proposing.secretKey);
  await start(0).ready();
  writeFileSync(join(genesisDir, `${KEY}_sk.ssz`), attesting.secretKey);
  await expectRefusal(start(0), 1, /proposer_key_sk.ssz is not the key that config.yaml lists/);
});

test.each(["quic", "api", "metrics"])("a busy %s port is named", async (role) => {
  const { start, ports } = await simFolder();
  const port = ports[0][role];
  if (role === "quic") {
    const socket = createSocket("udp4").bind(port, "127.0.0.1");
    onTestFinished(() => socket.close());
  } else {
    await serve(() => {}, port);
  }
  await expectRefusal(start(0), 1, `port ${port} (--${role}-port) is already in use`);
});

test("a data folder of another genesis is refused", async () => {
  const [old, fresh] = [await simFolder({ offset: 100 }), await simFolder({ offset: 200 })];
  await old.start(0).ready();
  await expectRefusal(fresh.start(0, ["--data-dir", join(old.dir, "data_0")]), 1, "the chain of another genesis");
});

describe("checkpoint sync", () => {
  const stateOf = (genesis) => {
    const { types, state } = genesisState(genesis);
    return types.State.serialize(state);
  };
  /** As leanpoint, it has no block route. */
  const source = (state) =>
    serve((request, response) => response.writeHead(request.url.includes("states") ? 200 : 404).end(state));
  const from = (port, host = "127.0.0.1") => ["--checkpoint-sync-url", `http://${host}:${port}`];

  test.each([
    ["another genesis time", (genesis) => stateOf({ ...genesis, genesisTime: 5 }), "another genesis (time 5"],
    ["other validators", (genesis) => stateOf({ ...genesis, validators: dualKeys(2) }), "other validators"],
    ["a web page", () => "<html>", "not a state"],
  ])("refuses %s", async (_, answer, message) => {
    const { start, genesis } = await simFolder();
    await expectRefusal(start(0, from(await source(answer(genesis)))), 1, message);
  });

  test("does without the block route", async () => {
    const { start, genesis } = await simFolder({ slotMs: 300, offset: 0 });
    await start(0, from(await source(stateOf(genesis)))).finalizes(1);
  });

  test("from loopback, goes to no other address", async () => {
    const { start, genesis } = await simFolder();
    await expectRefusal(start(0, from(await source(stateOf(genesis)), "0.0.0.0")), 1, "contacts no other address");
  });

  test("from a failing source ends a new node, and only warns one that has a chain", async () => {
    const { start } = await simFolder();
    const flags = from(await serve((_, response) => response.writeHead(503).end()));
    await expectRefusal(start(0, flags), 1, /checkpoint sync from .* answers 503/);
    for (const [extra, stderr] of [
      [[], /^$/],
      [flags, /^warning: .*503. Continuing with the stored chain.$/],
    ]) {
      const node = start(0, extra);
      await node.ready();
      node.child.kill();
      expect((await node.child).stderr).toMatch(stderr);
    }
  });
});

import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { silentReporter } from "../../../base/reporter.ts";
import { MANIFEST_FILE } from "../../../genesis/files/public-keys.ts";
import { leaves, parents } from "../../../genesis/keys/kernels/kernel.ts";
import { idsOf } from "../../../genesis/keys/key.ts";
import { hashKeys } from "../../../genesis/keys/make/hash-keys.ts";
import { decode, decodeHead, words } from "../../../genesis/keys/schemes/poseidon/file.ts";
import { poseidonScheme } from "../../../genesis/keys/schemes/poseidon/scheme.ts";
import { TEST } from "../../../genesis/keys/schemes/poseidon/spec.ts";
import { SCHEMES } from "../../../genesis/keys/schemes/schemes.ts";
import { writeKey } from "../../../genesis/keys/store/folder.ts";
import { renderManifest } from "../../../genesis/keys/store/manifest.ts";

export const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");
export const numbersOf = (bytes) => Array.from({ length: bytes.length / 4 }, (_, i) => bytes.readUInt32LE(4 * i));
export const snapshot = (dir) =>
  Object.fromEntries(readdirSync(dir).map((name) => [name, sha256(readFileSync(join(dir, name)))]));

export function recordingReporter() {
  const [infos, warnings] = [[], []];
  return { ...silentReporter, infos, warnings, info: (line) => infos.push(line), warn: (line) => warnings.push(line) };
}

export function editFile(file, change) {
  const bytes = readFileSync(file);
  writeFileSync(file, change(bytes) ?? bytes);
}

export const flipByte = (offset) => (bytes) => {
  bytes[offset < 0 ? bytes.length + offset : offset] ^= 1;
};

/** A source of randomness that depends on `name` alone. */
export function randomFrom(name) {
  let draw = 0;
  return (outputLength) => createHash("shake128", { outputLength }).update(`${name} ${draw++}`).digest();
}

/** A source of randomness from which the Poseidon scheme draws exactly these secrets. */
export function replaying({ parameter, prfKey, padding }) {
  const asDrawn = (element) => words([2 * element]);
  const draws = [...parameter.map(asDrawn), prfKey, ...padding.flat().map(asDrawn)];
  return () => draws.shift();
}

export function decodePoseidon(secretKey) {
  const file = { size: secretKey.length, read: (offset, length) => secretKey.subarray(offset, offset + length) };
  return decode(file, decodeHead(file));
}

/** The three random inputs of a Poseidon key that starts at slot 0. */
export function secretsInside(secretKey) {
  const { prfKey, parameter, top, slotCount } = decodePoseidon(secretKey);
  const padding = top.layers.flatMap(({ nodes }, step) => {
    const real = Math.ceil(slotCount / 2 ** (top.lowestLevel + step));
    return real % 2 === 1 ? [numbersOf(nodes.subarray(32 * real))] : [];
  });
  return { prfKey, parameter: numbersOf(parameter), padding };
}

/** Makes one key on worker threads, as the generator does. */
export async function hashKey(scheme, random, activeEpoch, jobs?) {
  const pairs = [];
  const plans = [scheme.plan(random, activeEpoch)];
  await hashKeys({ plans, jobHeight: scheme.jobHeight, jobs, onKey: (_, pair) => pairs.push(pair) });
  return pairs[0];
}

export function fromLeaves(plan, row) {
  const rows = [row];
  while (rows.length <= plan.height) rows.push(parents(plan.tree, rows.length, 0, rows.at(-1)));
  return plan.finish(rows);
}

/** Makes a short-lived key on this thread. */
export function smallKey(scheme, name, activeEpoch) {
  const plan = scheme.plan(randomFrom(name), activeEpoch);
  return fromLeaves(plan, leaves(plan.tree, 0, 2 ** plan.height));
}

export const TEST_POSEIDON = poseidonScheme(TEST);

/** A full-size Poseidon key in a tenth of a second: only the leaves that the checks sample are real. */
export function hollowPoseidonKey(name) {
  const plan = SCHEMES.poseidon.plan(randomFrom(name), 17);
  const row = Buffer.alloc(32 * 2 ** 17);
  for (const tree of [0, 2 ** 16]) {
    for (const slot of [0, 16383, 32766, 49149, 65532]) leaves(plan.tree, tree + slot, 4).copy(row, 32 * (tree + slot));
  }
  return fromLeaves(plan, row);
}

export function foreignKey(name) {
  const random = randomFrom(name);
  return { publicKey: random(40), secretKey: Buffer.concat([Buffer.alloc(8, 0xff), random(900)]) };
}

export const FOREIGN_LABEL = { author: "a later tool", fields: { key_scheme: "Tomorrow", hash_function: "SHA3" } };

/** Writes a key folder as a tool would. `make` gives the key for a name. */
export function writeSet(dir, { count, make, label, activeEpoch, form = "dual" }) {
  mkdirSync(dir, { recursive: true });
  const keys = idsOf(Array(count).keys(), form).map((id) => {
    const pair = make(`${id.index} ${id.role}`);
    writeKey(dir, id, pair);
    return { ...id, publicKey: pair.publicKey.toString("hex") };
  });
  writeFileSync(join(dir, MANIFEST_FILE), renderManifest(label, activeEpoch, keys));
  return dir;
}

export const secretFile = (dir, index, role = "attester") => join(dir, `validator_${index}_${role}_key_sk.ssz`);
export const publicFile = (dir, index, role = "attester") => join(dir, `validator_${index}_${role}_key_pk.ssz`);

/** A network of stand-in nodes, one for each count of validators. */
export function networkConfig(counts, config = {}, ip = "127.0.0.1") {
  const settings = { activeEpoch: 4, keyType: "hash-sig", keyScheme: "blake2s", generator: "builtin", ...config };
  const rows = counts.map((count, i) => ({
    name: `sim_${i}`,
    privkey: sha256(`node ${i}`),
    enrFields: { ip, quic: 9000 + i },
    metricsPort: 8000 + i,
    apiPort: 5000 + i,
    count,
  }));
  return JSON.stringify({ shuffle: "roundrobin", config: settings, validators: rows }, null, 1);
}

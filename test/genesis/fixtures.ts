import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { parseNetwork } from "../../config/load.ts";
import { prepareGenesis } from "../../genesis/files/write.ts";

export const TIME = 1800000000;

const madeUpHex = (label, bytes) => createHash("shake256", { outputLength: bytes }).update(label).digest("hex");

export const p2pKey = (number) => madeUpHex(`p2p ${number}`, 32);

export const dualKeys = (count, bytes = 52) =>
  Array.from({ length: count }, (_, i) => ({
    attester: madeUpHex(`attester ${i}`, bytes),
    proposer: madeUpHex(`proposer ${i}`, bytes),
  }));

/** A `validator-config.yaml`. A row's key and ports follow from its position, unless it gives its own. */
export function configText(rows, { shuffle = "roundrobin", ...config } = {}) {
  const validators = rows.map(({ enrFields, ...row }, i) => ({
    name: `sim_${i}`,
    privkey: p2pKey(i),
    enrFields: { ip: "127.0.0.1", quic: 9001 + i, ...enrFields },
    metricsPort: 18001 + i,
    apiPort: 25001 + i,
    count: 1,
    ...row,
  }));
  const document = { shuffle, config: { activeEpoch: 18, keyType: "hash-sig", ...config }, validators };
  return stringify(document, { defaultStringType: "QUOTE_DOUBLE", defaultKeyType: "PLAIN", lineWidth: 0 });
}

export const networkOf = (rows, config) => parseNetwork(configText(rows, config), "/net/validator-config.yaml");

/** A manifest as hash-sig-cli writes it. */
export function manifestText(validators) {
  const entries = validators.map(({ attester, proposer }, i) => [
    `  - index: ${i}`,
    `    proposer_key_pubkey_hex: 0x${proposer}`,
    `    proposer_key_privkey_file: validator_${i}_proposer_key_sk.ssz`,
    `    attester_key_pubkey_hex: 0x${attester}`,
    `    attester_key_privkey_file: validator_${i}_attester_key_sk.ssz`,
    "",
  ]);
  return [
    "key_scheme: SchemeAbortingTargetSumLifetime32Dim46Base8",
    "hash_function: Poseidon1",
    "encoding: TargetSum",
    "lifetime: 4294967296",
    "log_num_active_epochs: 18",
    "num_active_epochs: 262144",
    `num_validators: ${validators.length}`,
    "validators:",
    ...entries.flat(),
  ].join("\n");
}

export async function writeGenesis(network, genesisDir, { time = TIME, ...request } = {}) {
  const prepared = await prepareGenesis({
    network,
    genesisDir,
    validators: dualKeys(network.validatorCount),
    ...request,
  });
  return prepared.writeAt(time);
}

/** A folder's entries by name, a character for each byte. */
export function snapshot(dir) {
  const entries = existsSync(dir) ? readdirSync(dir, { withFileTypes: true }) : [];
  return Object.fromEntries(
    entries.map((entry) => [entry.name, entry.isFile() ? readFileSync(join(dir, entry.name), "latin1") : "(folder)"]),
  );
}

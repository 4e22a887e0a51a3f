import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { readLimited } from "../../base/files/read-limited.ts";
import { CONFIG_FILE, GENESIS_NAMES, KEYS_FOLDER, nodeKeyFile } from "../../config/file-names.ts";
import type { Network } from "../../config/network.ts";
import { renderResolvedConfig } from "../../config/render/resolved-config.ts";
import type { LaunchRequest } from "../launch.ts";
import { keyVariables } from "../support/client-node.ts";

const rendered = new WeakMap<Network, string>();

/** Copies of the public genesis files, so that a script can read them and cannot change them. A missing file is left empty. */
export function fillScratchGenesis(dir: string, request: LaunchRequest): void {
  const { network, node, ownConfigFolder = "", genesisTime } = request;
  const source = request.genesisDir ?? dirname(network.file);
  mkdirSync(join(dir, KEYS_FOLDER), { recursive: true });
  mkdirSync(join(dir, ownConfigFolder), { recursive: true });
  for (const name of Object.values(GENESIS_NAMES)) {
    const content = readIfPresent(join(source, name));
    writeFileSync(
      join(dir, name),
      name === GENESIS_NAMES.config ? chainConfig(content, network, genesisTime) : content,
    );
  }
  const resolved = rendered.get(network) ?? renderResolvedConfig(network);
  rendered.set(network, resolved);
  for (const folder of new Set(["", ownConfigFolder])) writeFileSync(join(dir, folder, CONFIG_FILE), resolved);
  writeFileSync(join(dir, nodeKeyFile(node.name)), `${node.privkey}\n`);
  // Scripts check that their signing keys exist, but planning comes before key generation.
  const { HASH_SIG_KEY_INDEX: _, ...keyFiles } = keyVariables(request, dir);
  for (const file of new Set(Object.values(keyFiles))) writeFileSync(file, "");
}

function readIfPresent(file: string): Buffer {
  try {
    return readLimited(file);
  } catch {
    return Buffer.alloc(0);
  }
}

function chainConfig(existing: Buffer, network: Network, genesisTime = 0): string {
  const text =
    existing.toString() ||
    `GENESIS_TIME: 0\nATTESTATION_COMMITTEE_COUNT: ${network.committeeCount}\nACTIVE_EPOCH: ${network.activeEpoch}\nVALIDATOR_COUNT: ${network.validatorCount}\nGENESIS_VALIDATORS: []\n`;
  return text.replace(/^GENESIS_TIME:.*/m, `GENESIS_TIME: ${genesisTime}`);
}

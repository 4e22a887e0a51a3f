// Reads what `keys list` and `keys verify` compare.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { SpinNodeError } from "../../base/errors.ts";
import { suggestCommand } from "../../base/suggest-command.ts";
import { DEFAULT_SECONDS_PER_SLOT } from "../../config/choices.ts";
import { selectNodes } from "../../config/nodes/select.ts";
import type { Genesis } from "../../genesis/files/read.ts";
import type { GenesisKeys } from "../../genesis/keys/check/annotated.ts";
import type { KeyId } from "../../genesis/keys/key.ts";
import type { KeyFolder } from "../../genesis/keys/store/folder.ts";
import { findKeyLocation, type LocationFlags } from "./keys-location.ts";

export interface StoredKeys {
  readonly folder: KeyFolder;
  /** The keys that any file names, of the chosen nodes. */
  readonly ids: readonly KeyId[];
  readonly genesis?: Genesis & GenesisKeys;
  /** Of the genesis, else of the config, else the default. */
  readonly secondsPerSlot: number;
  /** By validator. */
  readonly nodeNames: ReadonlyMap<number, string>;
}

export async function readStoredKeys(dir: string | undefined, flags: LocationFlags): Promise<StoredKeys> {
  const { keysDir, genesisDir, configFile } = findKeyLocation(dir, { ...flags, dryRun: true });
  const [{ openFolder }, { idsOf }, { publicKeysOf }, { readGenesis }, { readAssignments }] = await Promise.all([
    import("../../genesis/keys/store/folder.ts"),
    import("../../genesis/keys/key.ts"),
    import("../../genesis/keys/store/manifest.ts"),
    import("../../genesis/files/read.ts"),
    import("../../genesis/files/assignments.ts"),
  ]);
  const folder = await openFolder(keysDir);
  if (!folder.form) {
    throw new SpinNodeError("keys-damaged", {
      reason: `There are no keys in ${keysDir}.`,
      fix: `Make them with ${suggestCommand("keys", "generate")}.`,
    });
  }
  const chain = existsSync(join(genesisDir, "config.yaml")) ? await readGenesis(genesisDir) : undefined;
  const genesis = chain && { ...chain, dir: genesisDir, keys: publicKeysOf(chain.validators) };
  const hasNodes = flags.node || existsSync(join(genesisDir, "validators.yaml"));
  const nodes = [...(hasNodes ? await readAssignments(genesisDir) : [])].map(([name, indices]) => ({ name, indices }));
  const named = [...folder.ids, ...folder.listed.values(), ...(genesis?.keys ?? [])].map((id) => id.index);
  const indices = flags.node ? selectNodes(nodes, flags.node).flatMap((node) => node.indices) : named;
  const form = genesis ? (genesis.keys[0]?.role === "single" ? "single" : "dual") : folder.form;
  return {
    folder,
    genesis,
    secondsPerSlot: chain?.secondsPerSlot ?? (await configuredSlotTime(configFile)),
    ids: idsOf(
      [...new Set(indices)].sort((a, b) => a - b),
      form,
    ),
    nodeNames: new Map(nodes.flatMap(({ name, indices }) => indices.map((index) => [index, name]))),
  };
}

async function configuredSlotTime(configFile: string): Promise<number> {
  const { loadNetwork } = await import("../../config/load.ts");
  // The keys can be checked without a config, or with a broken one.
  return (await loadNetwork(configFile).catch(() => undefined))?.secondsPerSlot ?? DEFAULT_SECONDS_PER_SLOT;
}

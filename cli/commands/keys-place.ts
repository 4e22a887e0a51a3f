// Finds what the `keys` commands act on.
import { existsSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import type { Command } from "commander";
import { SpinNodeError } from "../../config/errors.ts";
import { KEYS_FOLDER } from "../../config/file-names.ts";
import { selectNodes } from "../../config/select.ts";
import { type Layout, layoutOf } from "../../devnet/layout.ts";
import type { KeyFolder } from "../../genesis/keys/folder.ts";
import type { KeyId } from "../../genesis/keys/key.ts";
import type { PublicKey } from "../../genesis/keys/manifest.ts";
import type { Genesis } from "../../genesis/read.ts";
import { findNetworkFolder, type NetworkFolderFlags } from "../network-folder.ts";
import { jsonOption, networkDirOption } from "../options.ts";

export interface PlaceFlags extends NetworkFolderFlags {
  readonly node?: readonly string[];
  readonly json?: boolean;
}

export interface KeyPlace extends Layout {
  readonly keysDir: string;
}

export interface StoredKeys {
  readonly folder: KeyFolder;
  /** The keys that any file names, of the chosen nodes. */
  readonly ids: readonly KeyId[];
  readonly genesis?: Genesis & { readonly dir: string; readonly keys: readonly PublicKey[] };
  /** By validator. */
  readonly nodeNames: ReadonlyMap<number, string>;
}

export function withPlace(command: Command): Command {
  return command
    .argument("[dir]", "a network, genesis or key folder (default: the network folder)")
    .addOption(networkDirOption())
    .addOption(jsonOption());
}

export function findKeyPlace(dir: string | undefined, flags: PlaceFlags): KeyPlace {
  const inNetwork = (layout: Layout): KeyPlace => ({ ...layout, keysDir: join(layout.genesisDir, KEYS_FOLDER) });
  if (dir === undefined || !existsSync(dir))
    return inNetwork(findNetworkFolder({ ...flags, networkDir: dir ?? flags.networkDir }));
  if (!statSync(dir).isDirectory())
    throw new SpinNodeError("invalid-usage", `${resolve(dir)} is a file. Name the folder that it is in.`);
  const path = realpathSync(dir);
  const configName = basename(layoutOf(path).configFile);
  const aroundGenesis = (genesisDir: string): KeyPlace => {
    const layout = layoutOf(basename(genesisDir) === "genesis" ? dirname(genesisDir) : genesisDir);
    return inNetwork({ ...layout, genesisDir, configFile: join(genesisDir, configName) });
  };
  if (existsSync(layoutOf(path).genesisDir)) return inNetwork(layoutOf(path));
  if (basename(path) === KEYS_FOLDER) return aroundGenesis(dirname(path));
  const isGenesis = [KEYS_FOLDER, configName, "config.yaml"].some((name) => existsSync(join(path, name)));
  return isGenesis ? aroundGenesis(path) : { ...aroundGenesis(path), keysDir: path };
}

export async function readStoredKeys(dir: string | undefined, flags: PlaceFlags): Promise<StoredKeys> {
  const { keysDir, genesisDir } = findKeyPlace(dir, { ...flags, dryRun: true });
  const [{ openFolder }, { idsOf }, { publicKeysOf }, { readGenesis }, { readAssignments }] = await Promise.all([
    import("../../genesis/keys/folder.ts"),
    import("../../genesis/keys/key.ts"),
    import("../../genesis/keys/manifest.ts"),
    import("../../genesis/read.ts"),
    import("../../genesis/assignments.ts"),
  ]);
  const folder = await openFolder(keysDir);
  if (!folder.form) {
    throw new SpinNodeError(
      "keys-damaged",
      `There are no keys in ${keysDir}. Make them with \`spin-node keys generate\`.`,
    );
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
    ids: idsOf(
      [...new Set(indices)].sort((a, b) => a - b),
      form,
    ),
    nodeNames: new Map(nodes.flatMap(({ name, indices }) => indices.map((index) => [index, name]))),
  };
}

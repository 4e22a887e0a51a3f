// Finds what the `keys` commands act on.

import { existsSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import type { Command } from "commander";
import { SpinNodeError } from "../../base/errors.ts";
import { CONFIG_FILE, KEYS_FOLDER } from "../../config/file-names.ts";
import { type Layout, layoutOf } from "../../devnet/state/layout.ts";
import { jsonOption, networkDirOption } from "../flags/options.ts";
import { layoutAround } from "../genesis-folder.ts";
import { findNetworkFolder, type NetworkFolderFlags } from "../network-folder.ts";

export interface PlaceFlags extends NetworkFolderFlags {
  readonly node?: readonly string[];
  readonly json?: boolean;
}

export interface KeyPlace extends Layout {
  readonly keysDir: string;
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
  if (existsSync(layoutOf(path).genesisDir)) return inNetwork(layoutOf(path));
  // By the path as it was written too, so that a link to another disk still leads to its network's running nodes.
  const asKeysFolder = [resolve(dir), path].find((each) => basename(each) === KEYS_FOLDER);
  if (asKeysFolder) return { ...findKeyPlace(dirname(asKeysFolder), flags), keysDir: path };
  const isGenesis = [KEYS_FOLDER, CONFIG_FILE, "config.yaml"].some((name) => existsSync(join(path, name)));
  return isGenesis ? inNetwork(layoutAround(dir)) : { ...layoutAround(dir), keysDir: path };
}

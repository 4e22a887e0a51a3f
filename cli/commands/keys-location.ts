// Finds what the `keys` commands act on.

import { existsSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import type { Command } from "commander";
import { SpinNodeError } from "../../base/errors.ts";
import { CONFIG_FILE, KEYS_FOLDER } from "../../config/file-names.ts";
import type { Layout } from "../../devnet/context.ts";
import { layoutOf } from "../../devnet/state/layout.ts";
import { jsonOption, networkDirOption } from "../flags/options.ts";
import { layoutAround } from "../genesis-folder.ts";
import { findNetworkFolder, type NetworkFolderFlags } from "../network-folder.ts";

export interface LocationFlags extends NetworkFolderFlags {
  readonly node?: readonly string[];
  readonly json?: boolean;
}

export interface KeyLocation extends Layout {
  readonly keysDir: string;
}

export function addLocationOptions(command: Command): Command {
  return command
    .argument("[dir]", "a network, genesis or key folder (default: the network folder)")
    .addOption(networkDirOption())
    .addOption(jsonOption());
}

export function findKeyLocation(dir: string | undefined, flags: LocationFlags): KeyLocation {
  const inNetwork = (layout: Layout): KeyLocation => ({ ...layout, keysDir: join(layout.genesisDir, KEYS_FOLDER) });
  if (dir === undefined || !existsSync(dir))
    return inNetwork(findNetworkFolder({ ...flags, networkDir: dir ?? flags.networkDir }));
  if (!statSync(dir).isDirectory())
    throw new SpinNodeError("invalid-usage", {
      reason: `${resolve(dir)} is a file.`,
      fix: "Name the folder that it is in.",
    });
  const path = realpathSync(dir);
  if (existsSync(layoutOf(path).genesisDir)) return inNetwork(layoutOf(path));
  // The path as typed is tried first: a key folder that is a link to another disk still belongs to its network.
  const asKeysFolder = [resolve(dir), path].find((each) => basename(each) === KEYS_FOLDER);
  if (asKeysFolder) return { ...findKeyLocation(dirname(asKeysFolder), flags), keysDir: path };
  const isGenesis = [KEYS_FOLDER, CONFIG_FILE, "config.yaml"].some((name) => existsSync(join(path, name)));
  return isGenesis ? inNetwork(layoutAround(dir)) : { ...layoutAround(dir), keysDir: path };
}

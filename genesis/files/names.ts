import { GENESIS_NAMES } from "../../config/file-names.ts";

/** Every node may read all of them. */
export const GENESIS_FILES = Object.values(GENESIS_NAMES);

export type GenesisFile = (typeof GENESIS_FILES)[number];

export const EXPANDED_CONFIG_FILE = "validator-config-expanded.yaml";

/** For files that hold a p2p key. */
export const SECRET_MODE = 0o600;

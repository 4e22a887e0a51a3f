import { join } from "node:path";

import { CONFIG_FILE } from "../../config/file-names.ts";

/** Where things are in a network folder. */
export interface Layout {
  readonly networkDir: string;
  readonly genesisDir: string;
  readonly configFile: string;
  readonly dataDir: string;
  /** Our own files: the run record, the timeline, the staged config. */
  readonly stateDir: string;
  /** What nodes see as `/config`. */
  readonly stagedDir: string;
}

export function layoutOf(networkDir: string): Layout {
  const genesisDir = join(networkDir, "genesis");
  const dataDir = join(networkDir, "data");
  const stateDir = join(dataDir, ".spin-node");
  const configFile = join(genesisDir, CONFIG_FILE);
  return { networkDir, genesisDir, configFile, dataDir, stateDir, stagedDir: join(stateDir, "config") };
}

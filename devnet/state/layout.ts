import { join } from "node:path";
import { MB } from "../../base/files/read-limited.ts";
import { rotateIfFull } from "../../base/files/rotate.ts";
import { CONFIG_FILE } from "../../config/file-names.ts";
import type { Context, Layout } from "../context.ts";

export function layoutOf(networkDir: string): Layout {
  const genesisDir = join(networkDir, "genesis");
  const dataDir = join(networkDir, "data");
  const stateDir = join(dataDir, ".spin-node");
  const configFile = join(genesisDir, CONFIG_FILE);
  return { networkDir, genesisDir, configFile, dataDir, stateDir, stagedDir: join(stateDir, "config") };
}

export const supervisorLog = ({ layout }: Context): string => join(layout.stateDir, "supervisor.log");

export const capSupervisorLog = (context: Context): void => rotateIfFull(supervisorLog(context), MB);

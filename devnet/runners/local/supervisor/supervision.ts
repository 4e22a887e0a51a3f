import { relative } from "node:path";
import type { ServiceRecord } from "../../../state/record-types.ts";

export interface Supervision {
  /** Whether nothing is left to look after. */
  isOver(): boolean;
  end(): unknown;
}

/** A supervisor works in the network's folder, so a relative path still holds after that is renamed. Call it at the start. */
export const logFolderOf = ({ spec }: ServiceRecord): string => relative(".", spec.dataDir);

import type { Reporter } from "../../base/reporter.ts";
import type { Variables } from "../../devnet/context.ts";
import type { DevnetOptions, Programs } from "../../library/types.ts";

/** A trial is one short-lived network of a matrix or a comparison. All trials of a run share these settings. */
export interface TrialSettings
  extends Pick<
    DevnetOptions,
    "profile" | "clientDirs" | "mode" | "pull" | "sudo" | "keyCache" | "genesisOffset" | "signal"
  > {
  readonly variables: Variables;
  readonly reporter: Reporter;
  readonly secondsPerSlot?: number;
  /** For a chain to finalize. */
  readonly timeoutSeconds?: number;
  /** The folder for the bundles of failed trials. It is made when the first is written. */
  readonly out: string;
}

/** With 4-second slots, this is hive's 180 s. */
export const DEFAULT_TIMEOUT_SLOTS = 45;

export function timeoutSecondsOf({ timeoutSeconds }: TrialSettings, secondsPerSlot: number): number {
  return timeoutSeconds ?? DEFAULT_TIMEOUT_SLOTS * secondsPerSlot;
}

/** The library's options for a network of these clients. The library refuses a program for any other client. */
export function devnetOptionsOf(
  settings: TrialSettings,
  clients: readonly string[],
  programs: Programs,
): DevnetOptions {
  const { profile, clientDirs, mode, sudo, keyCache, signal, secondsPerSlot } = settings;
  const own = (byClient: Programs["images"] = {}): Programs["images"] =>
    Object.fromEntries(Object.entries(byClient).filter(([client]) => clients.includes(client)));
  return {
    ...{ profile, clientDirs, mode, sudo, keyCache, signal },
    clients: [...new Set(clients)].map((client) => `${client}:${clients.filter((each) => each === client).length}`),
    config: secondsPerSlot === undefined ? undefined : { secondsPerSlot },
    images: own(programs.images),
    binaries: own(programs.binaries),
    genesisOffset: settings.genesisOffset ?? "auto",
    // The images were pulled before the first trial. Another pull could change a build in the middle of the run.
    pull: settings.pull === "never" ? "never" : "missing",
  };
}

import { setMaxListeners } from "node:events";
import type { Reporter } from "../base/reporter.ts";

export type Variables = Readonly<Record<string, string | undefined>>;

/** What one command knows about its environment. The lower layers get it from here and never look it up. */
export interface Context {
  readonly layout: Layout;
  readonly cwd: string;
  readonly variables: Variables;
  readonly reporter: Reporter;
  readonly signal?: AbortSignal;
  /** The folder is removed if this work fails, so an error must not point into it. */
  readonly isFolderTemporary?: boolean;
  /** Reach the Docker engine through sudo. */
  readonly dockerWithSudo?: boolean;
  /** Seconds between a service's stop signal and SIGKILL. */
  readonly stopTimeout?: number;
  /** The engine to use, whatever the record and the variables say. */
  readonly engine?: EngineAddress;
}

/** For clean-up, which must finish although the command was interrupted. */
export function uninterruptible(context: Context): Context {
  return { ...context, signal: undefined };
}

/** A context for one part of the work, and a function that aborts only that part. */
export function abortable(context: Context): { context: Context & { signal: AbortSignal }; abort(): void } {
  const own = new AbortController();
  const signal = AbortSignal.any([own.signal, ...(context.signal ? [context.signal] : [])]);
  // Each node and each host may listen to it, which Node.js would take for a leak.
  setMaxListeners(0, signal);
  return { context: { ...context, signal }, abort: () => own.abort() };
}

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

/** How to reach a Docker engine. It is recorded, so that later commands reach the same one. */
export interface EngineAddress {
  /** As `DOCKER_HOST` spells it: `unix://…`, `tcp://…` or `ssh://…`. */
  readonly host: string;
  /** A folder with `ca.pem`, `cert.pem` and `key.pem`. */
  readonly tlsDir?: string;
  readonly skipTlsVerify?: boolean;
  readonly sudo?: boolean;
}

import type { Reporter } from "../base/reporter.ts";
import type { EngineAddress } from "./docker/address.ts";
import type { Layout } from "./state/layout.ts";

export type Variables = Readonly<Record<string, string | undefined>>;

/** The surroundings of one command: what the CLI or the library knows and the layers below may not look up. */
export interface Context {
  readonly layout: Layout;
  readonly cwd: string;
  readonly variables: Variables;
  readonly reporter: Reporter;
  readonly signal?: AbortSignal;
  /** Reach the Docker engine through sudo. */
  readonly dockerWithSudo?: boolean;
  /** The engine to use, whatever the record and the variables say. */
  readonly engine?: EngineAddress;
}

/** For clean-up, which must finish although the command was interrupted. */
export function uninterruptible(context: Context): Context {
  return { ...context, signal: undefined };
}

/** A context for a part of the work, and the way to abort that part alone. */
export function abortable(context: Context): { context: Context & { signal: AbortSignal }; abort(): void } {
  const own = new AbortController();
  const signal = AbortSignal.any([own.signal, ...(context.signal ? [context.signal] : [])]);
  return { context: { ...context, signal }, abort: () => own.abort() };
}

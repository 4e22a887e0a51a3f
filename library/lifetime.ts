import { SpinNodeError } from "../base/errors.ts";
import { withSuggestionsFor } from "../base/suggest-command.ts";
import type { Context } from "../devnet/context.ts";
import { checkOptions, type Rules } from "./checks.ts";
import { withErrorCodes } from "./error-codes.ts";
import type { Abortable } from "./types.ts";

export interface Lifetime {
  /** Runs one call of a devnet's method. Its context aborts with the call's own signal, and with a stop. */
  call<Options extends Abortable, T>(
    options: Options,
    rules: Rules<Options>,
    work: (context: Context) => Promise<T>,
  ): Promise<T>;
  stop(): Promise<void>;
}

/** An abort of the context's signal stops the devnet. */
export function lifetimeOf(context: Context, isOurs: () => boolean, end: () => Promise<void>): Lifetime {
  const ending = new AbortController();
  const pending = new Set<Promise<unknown>>();
  let stopping: Promise<void> | undefined;

  const stop = (): Promise<void> => {
    stopping ??= withErrorCodes(undefined, async () => {
      context.signal?.removeEventListener("abort", onAbort);
      ending.abort(context.signal?.reason ?? new Error("the devnet was stopped."));
      // A restart that is still running would otherwise bring a node back.
      await Promise.allSettled(pending);
      await withSuggestionsFor(context.layout.networkDir, end);
    }).catch((error) => {
      stopping = undefined;
      throw error;
    });
    return stopping;
  };
  const onAbort = (): void => void stop().catch(() => {});
  context.signal?.addEventListener("abort", onAbort);

  return {
    stop,
    async call(options, rules, work) {
      checkOptions(options, rules);
      const isStopped = ending.signal.aborted && !context.signal?.aborted;
      if (isStopped) throw notRunning(context);
      const signal = AbortSignal.any([ending.signal, ...(options.signal ? [options.signal] : [])]);
      const result = withErrorCodes(signal, async () => {
        signal.throwIfAborted();
        if (!isOurs()) throw notRunning(context);
        return withSuggestionsFor(context.layout.networkDir, () => work({ ...context, signal }));
      });
      pending.add(result);
      return result.finally(() => pending.delete(result));
    },
  };
}

export function notRunning({ layout }: Context): SpinNodeError {
  return new SpinNodeError("not-running", `The devnet in ${layout.networkDir} has been stopped.`);
}

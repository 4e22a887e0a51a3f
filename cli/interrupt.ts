import { SpinNodeError } from "../config/errors.ts";

let controller: AbortController | undefined;

/** From the first call on, Ctrl-C, SIGTERM and a closed terminal abort this signal instead of ending the process. */
export function interruptSignal(): AbortSignal {
  if (!controller) {
    const created = new AbortController();
    const abort = (): void => created.abort(new SpinNodeError("aborted", "Interrupted."));
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, abort);
    controller = created;
  }
  return controller.signal;
}

export function wasInterrupted(): boolean {
  return controller?.signal.aborted ?? false;
}

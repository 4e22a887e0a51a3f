import { SpinNodeError } from "../base/errors.ts";
import { isHangupIgnored } from "../base/processes/hangup.ts";

let controller: AbortController | undefined;

function interrupt(): void {
  controller?.abort(new SpinNodeError("aborted", "Interrupted."));
}

/** From the first call on, Ctrl-C, SIGTERM and a closed terminal abort this signal instead of ending the process. */
export function interruptSignal(): AbortSignal {
  if (!controller) {
    controller = new AbortController();
    for (const signal of ["SIGINT", "SIGTERM", ...(isHangupIgnored() ? [] : ["SIGHUP"])]) process.on(signal, interrupt);
  }
  return controller.signal;
}

/** For a command that prints until Ctrl-C. A closed stdout, as with `| head`, then has the same effect. */
export function interruptWhenUnread(): void {
  interruptSignal();
  process.stdout.once("error", interrupt);
}

export function wasInterrupted(): boolean {
  return controller?.signal.aborted ?? false;
}

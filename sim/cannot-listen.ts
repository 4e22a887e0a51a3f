import { SpinNodeError } from "../base/errors.ts";

export function cannotListen(what: string, flag: string, error: NodeJS.ErrnoException): SpinNodeError {
  return error.code === "EADDRINUSE"
    ? new SpinNodeError("port-busy", {
        reason: `${what} (${flag}) is already in use.`,
        fix: "Stop what holds it, or choose another port.",
      })
    : new SpinNodeError("system-error", `cannot listen on ${what} (${flag}): ${error.message}`);
}

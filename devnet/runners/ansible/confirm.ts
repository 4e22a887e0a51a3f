import { SpinNodeError } from "../../../base/errors.ts";
import { listed, plural } from "../../../base/wording.ts";
import type { RemoteOptions } from "../../plan/start-options.ts";

const NAMES_SHOWN = 6;

/** Other people may depend on a remote network, so its chain is not deleted without a question. */
export async function confirmWipe({ confirm }: RemoteOptions, running: readonly string[]): Promise<void> {
  if (!confirm || running.length === 0) return;
  const more = running.length > NAMES_SHOWN ? [`${running.length - NAMES_SHOWN} more`] : [];
  const names = listed([...running.slice(0, NAMES_SHOWN), ...more]);
  if (
    await confirm(`This stops ${plural(running.length, "running node")} (${names}) and deletes the chain there. Go on?`)
  )
    return;
  throw new SpinNodeError("aborted", { reason: "Nothing was changed.", fix: "--yes skips the question." });
}

import { PACKAGE_ROOT } from "../../../base/package-paths.ts";
import { silentReporter } from "../../../base/reporter.ts";
import { loadLogFormats } from "../../../devnet/triage/formats.ts";
import { Triage } from "../../../monitor/triage/triage.ts";

export const { formats, clientIn } = await loadLogFormats(
  { networkDir: PACKAGE_ROOT, cwd: PACKAGE_ROOT },
  [],
  silentReporter,
);

/** `logs` has each node's text, by name. */
export function triageOf(logs) {
  const triage = new Triage(formats);
  for (const [name, text] of Object.entries(logs)) {
    triage.addNode(name, clientIn(name));
    for (const line of [text].flat().join("\n").split("\n")) triage.addLine(name, "stdout", line);
  }
  return triage.result();
}

export const nodeOf = (text, name = "other_0") => triageOf({ [name]: text }).nodes[0];

export const at = (seconds) => new Date(Date.UTC(2026, 6, 1) + seconds * 1000).toISOString();

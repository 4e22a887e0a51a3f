import type { Command } from "commander";
import { listed, plural } from "../../base/wording.ts";
import { formatKeyProblem } from "../../genesis/keys/check/problems.ts";
import type { VerifyResult } from "../../genesis/keys/check/verify.ts";
import { nameOf } from "../../genesis/keys/key.ts";
import { progressLine, roughDuration } from "../../genesis/keys/make/progress.ts";
import { jobsOption } from "../flags/key-options.ts";
import { nodeOption } from "../flags/options.ts";
import { interruptSignal } from "../interrupt.ts";
import { paint, print, printError, printJson, printWarning } from "../output.ts";
import { reporter } from "../reporter.ts";
import { addLocationOptions, type LocationFlags } from "./keys-location.ts";
import { readStoredKeys } from "./keys-stored.ts";

export function keysVerifyCommand(command: Command): void {
  addLocationOptions(command).addOption(nodeOption("only these nodes' keys")).addOption(jobsOption()).action(verify);
}

async function verify(dir: string | undefined, flags: LocationFlags & { jobs?: number }): Promise<void> {
  const stored = await readStoredKeys(dir, flags);
  const [{ verifyKeys }, { describeScheme }, { endSlotOf, endSlotOfSet }] = await Promise.all([
    import("../../genesis/keys/check/verify.ts"),
    import("../../genesis/keys/check/check.ts"),
    import("../../genesis/keys/check/find-keys.ts"),
  ]);
  const start = performance.now();
  const run = (progress: (detail: string) => void): Promise<VerifyResult> =>
    verifyKeys({
      ...stored,
      jobs: flags.jobs,
      signal: interruptSignal(),
      onProgress: (done, total) => progress(progressLine(done, total, performance.now() - start)),
    });
  const title = `Checking ${plural(stored.ids.length, "key")} in ${stored.folder.dir}`;
  const [result] = (await reporter.track([{ title, run }])) as [VerifyResult];
  const { problems, kind, comparedWith } = result;
  const ok = problems.length === 0;
  const description = describeScheme(stored.folder, result);
  const validatorCount = new Set(stored.ids.map((id) => id.index)).size;
  const keyCount = new Set(result.keys.map(nameOf)).size;
  const slots = endSlotOfSet(stored.folder, result) ?? null;
  const shortKeyCount = new Set(result.keys.filter((key) => key.isShort).map(nameOf)).size;
  const life = { slots, activeEpoch: slots && Math.floor(Math.log2(slots)), shortKeyCount };
  process.exitCode = ok ? 0 : 1;
  if (kind === "unknown" && keyCount > 0)
    printWarning("The hashes of this scheme cannot be recomputed, so the files were only compared.");
  if (flags.json)
    return printJson({
      ok,
      scheme: kind,
      description,
      validatorCount,
      keyCount,
      ...life,
      comparedWith,
      faults: problems,
    });
  if (keyCount > 0) print(`Scheme: ${description}`);
  if (slots !== null) {
    const time = roughDuration(slots * stored.secondsPerSlot);
    const isMixed = result.keys.some((key) => endSlotOf(key, stored.folder) !== slots);
    const short = shortKeyCount > 0 ? ` ${shortKeyCount} of the ${keyCount} keys are short (--key-life).` : "";
    print(`Life: ${slots} slots (${time} from genesis)${isMixed ? " for the key that ends first" : ""}.${short}`);
  }
  for (const problem of problems) printError(formatKeyProblem(problem));
  if (ok) {
    const others = listed(["their public files", ...comparedWith]);
    return print(`The keys of ${plural(validatorCount, "validator")} ${paint("green", "agree")} with ${others}.`);
  }
  print(
    `${paint("red", plural(problems.length, "problem"))}. Restore these files. Or delete the damaged keys and start with ` +
      "--generateGenesis, which makes the missing ones and a new chain; --forceKeyGen replaces all keys.",
  );
}

import { mkdirSync, statSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { MB } from "../../base/files/read-limited.ts";
import { appendToLog } from "../../base/files/rotate.ts";
import { isCheckout, PACKAGE_ROOT } from "../../base/package-paths.ts";
import { redactUrls } from "../../base/redact.ts";
import { shellLine } from "../../base/wording.ts";
import { statedMode } from "../../config/stated-mode.ts";
import { readYamlBytes } from "../../config/yaml/text-file.ts";
import type { Context } from "../../devnet/context.ts";
import type { RunFlags } from "../flags/start-flags.ts";
import { copyOutput, print } from "../output.ts";
import { replaceOldestRuns } from "./old-runs.ts";

const MAX_BYTES = { output: 50 * MB, notes: MB };

/** For `--logs`: copies the output and the config, and notes start and end in `devnet.log`. The names are lean-quickstart's. */
export function keepRunLog({ layout, cwd }: Context, flags: RunFlags): void {
  const dir = join(isCheckout() ? PACKAGE_ROOT : cwd, "tmp");
  const startedAt = new Date();
  const [year, month, day, hour, minute] = startedAt.toISOString().split(/\D/);
  const timestamp = [day, month, year, hour, minute].join("-");
  const config = flags.validatorConfig || layout.configFile;
  // A pipe can be read only once, and the start needs it.
  const text = statSync(config, { throwIfNoEntry: false })?.isFile() ? readYamlBytes(config) : undefined;
  const mode = flags.deploymentMode ?? statedMode(config);
  const file = join(dir, `${mode}-run-${timestamp}.log`);
  const copy = join(dir, `${flags.network ?? basename(layout.networkDir)}-${timestamp}.yaml`);
  const append = (path: string, line: string, maxBytes: number): unknown =>
    appendToLog(path, `${stripVTControlCharacters(line)}\n`, maxBytes);
  const note = (line: string): unknown =>
    append(join(dir, "devnet.log"), `[${new Date().toISOString()}] ${line}`, MAX_BYTES.notes);

  mkdirSync(dir, { recursive: true });
  replaceOldestRuns(dir, text ? [file, copy] : [file]);
  if (text) writeFileSync(copy, text, { mode: 0o600 });
  note(`START spin-node ${shellLine(process.argv.slice(2).map(redactUrls))}`);
  process.once("exit", (code) =>
    note(`END exit code ${code} after ${Math.round((Date.now() - startedAt.getTime()) / 1000)} s`),
  );
  copyOutput((line) => append(file, line, MAX_BYTES.output));
  print(`Logging to ${file}`);
}

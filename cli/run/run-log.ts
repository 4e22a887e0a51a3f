import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { isCheckout, PACKAGE_ROOT } from "../../base/package-paths.ts";
import { redactUrls } from "../../base/redact.ts";
import { shellLine } from "../../base/wording.ts";
import { statedMode } from "../../config/stated-mode.ts";
import type { Context } from "../../devnet/context.ts";
import type { RunFlags } from "../flags/start-flags.ts";
import { copyOutput, print } from "../output.ts";

/** For `--logs`: copies the output and the config, and notes start and end in `devnet.log`. The names are lean-quickstart's. */
export function keepRunLog({ layout, cwd }: Context, flags: RunFlags): void {
  const dir = join(isCheckout() ? PACKAGE_ROOT : cwd, "tmp");
  const startedAt = new Date();
  const [year, month, day, hour, minute] = startedAt.toISOString().split(/\D/);
  const timestamp = [day, month, year, hour, minute].join("-");
  const config = flags.validatorConfig || layout.configFile;
  const text = existsSync(config) ? readFileSync(config) : undefined;
  const mode = flags.deploymentMode ?? statedMode(config);
  const file = join(dir, `${mode}-run-${timestamp}.log`);
  const append = (path: string, line: string): void => {
    try {
      appendFileSync(path, `${stripVTControlCharacters(line)}\n`);
    } catch {
      // A full disk must not end the run that is being logged.
    }
  };
  const note = (line: string): void => append(join(dir, "devnet.log"), `[${new Date().toISOString()}] ${line}`);

  mkdirSync(dir, { recursive: true });
  if (text)
    writeFileSync(join(dir, `${flags.network ?? basename(layout.networkDir)}-${timestamp}.yaml`), text, {
      mode: 0o600,
    });
  note(`START spin-node ${shellLine(process.argv.slice(2).map(redactUrls))}`);
  process.once("exit", (code) =>
    note(`END exit code ${code} after ${Math.round((Date.now() - startedAt.getTime()) / 1000)} s`),
  );
  copyOutput((line) => append(file, line));
  print(`Logging to ${file}`);
}

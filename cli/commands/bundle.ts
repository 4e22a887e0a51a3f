import { basename, resolve } from "node:path";
import type { Command } from "commander";
import { plural } from "../../base/wording.ts";
import { DEFAULT_TAIL, writeBundle } from "../../devnet/bundle/write.ts";
import { type ContextFlags, contextInPlace } from "../context.ts";
import { sudoOption } from "../flags/launch-options.ts";
import { jsonOption, networkDirOption, wholeNumber } from "../flags/options.ts";
import { print, printJson } from "../output.ts";

interface Flags extends ContextFlags {
  readonly out?: string;
  readonly tail: number;
  readonly json?: boolean;
}

export default function bundleCommand(command: Command): void {
  command
    .option("-o, --out <file>", "the archive to write (default: NETWORK-bundle-TIME.tar.gz, here)")
    .option("-n, --tail <lines>", "keep this many lines from the end of each stream", wholeNumber(), DEFAULT_TAIL)
    .addOption(networkDirOption())
    .addOption(sudoOption())
    .addOption(jsonOption())
    .action(async (flags: Flags) => {
      const context = contextInPlace(flags);
      const time = new Date().toISOString().replaceAll(/[-:]|\.\d+/g, "");
      const file = resolve(flags.out ?? `${basename(context.layout.networkDir)}-bundle-${time}.tar.gz`);
      const bundle = await writeBundle(context, file, flags.tail);
      for (const note of bundle.notes) print(note);
      print(bundle.logSummary);
      print(`Wrote ${file}: ${plural(bundle.files.length, "file")}, ${Math.ceil(bundle.bytes / 1000)} kB.`);
      print("Keys, variables' values and logins are removed. Addresses and paths are not.");
      if (flags.json) printJson(bundle);
    });
}

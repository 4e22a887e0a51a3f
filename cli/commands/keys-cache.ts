import { Argument, type Command } from "commander";
import { suggestGeneralCommand } from "../../base/suggest-command.ts";
import { plural } from "../../base/wording.ts";
import { keyCacheDir } from "../flags/key-options.ts";
import { jsonOption } from "../flags/options.ts";
import { print, printJson } from "../output.ts";
import { formatTable } from "../views/table.ts";

export function keysCacheCommand(command: Command): void {
  command
    .addArgument(new Argument("[action]", "what to do").choices(["show", "clear"]).default("show"))
    .option("--clear", "the same as the action: delete every cached key")
    .addOption(jsonOption())
    .action(cache);
}

function readableSize(bytes: number): string {
  return bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

async function cache(action: string, flags: { clear?: boolean; json?: boolean }): Promise<void> {
  const { clearCache, listCache } = await import("../../genesis/keys/store/cache.ts");
  const dir = keyCacheDir();
  const sets = listCache(dir);
  const [keys, bytes] = [sets.reduce((sum, set) => sum + set.keys, 0), sets.reduce((sum, set) => sum + set.bytes, 0)];
  const cleared = flags.clear === true || action === "clear";
  if (cleared) clearCache(dir);
  if (flags.json) return printJson({ dir, keys, bytes, sets, cleared });
  if (sets.length === 0) return print(`The key cache in ${dir} is empty.`);
  const total = `${plural(keys, "key")} (${readableSize(bytes)})`;
  if (cleared) return print(`Deleted ${total} from ${dir}. Networks keep their own copies.`);
  const rows = sets.map((set) => [
    set.isShort ? `${set.scheme} (short)` : set.scheme,
    set.activeEpoch,
    set.keys,
    readableSize(set.bytes),
    set.maker ?? "any",
  ]);
  print(formatTable(["scheme", "activeEpoch", "keys", "size", "made by"], rows));
  print(`\n${total} in ${dir}. ${suggestGeneralCommand("keys", "cache", "clear")} deletes them.`);
}

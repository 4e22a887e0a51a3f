import type { Command } from "commander";
import { suggestCommand } from "../../base/suggest-command.ts";
import { plural } from "../../base/wording.ts";
import { roughDuration } from "../../genesis/keys/make/progress.ts";
import { nodeOption } from "../flags/options.ts";
import { print, printJson, printWarning } from "../output.ts";
import { formatTable } from "../views/table.ts";
import { addLocationOptions, type LocationFlags } from "./keys-location.ts";
import { readStoredKeys, type StoredKeys } from "./keys-stored.ts";

const LATEST_DATE_MS = 8.64e15;

export function keysListCommand(command: Command): void {
  addLocationOptions(command).addOption(nodeOption("only these nodes' keys")).action(list);
}

async function list(dir: string | undefined, flags: LocationFlags): Promise<void> {
  const stored = await readStoredKeys(dir, flags);
  const { folder, genesis } = stored;
  const [{ endSlotOf, endSlotOfSet, inspectSet }, { describeScheme, genesisMismatches }] = await Promise.all([
    import("../../genesis/keys/check/find-keys.ts"),
    import("../../genesis/keys/check/check.ts"),
  ]);
  const inspected = inspectSet(folder, stored.ids);
  const keys = inspected.keys.map((key) => {
    const { index: validator, role, publicKey, file } = key;
    const slots = endSlotOf(key, folder) ?? null;
    return {
      validator,
      node: stored.nodeNames.get(validator) ?? null,
      role,
      publicKey,
      file,
      slots,
      isShort: key.isShort === true,
      expiresAt: dateOf(stored, slots),
    };
  });
  const slots = endSlotOfSet(folder, inspected) ?? null;
  const problemCount =
    inspected.problems.length +
    inspected.missing.length +
    genesisMismatches(folder, inspected, genesis?.keys ?? []).length;
  if (problemCount > 0)
    printWarning(`${plural(problemCount, "key")} cannot be used: ${suggestCommand("keys", "verify")} says why.`);
  const description = describeScheme(folder, inspected);
  if (flags.json)
    return printJson({ scheme: inspected.kind, description, slots, expiresAt: dateOf(stored, slots), keys });
  const rows = keys.map((key) => [
    ...[key.validator, key.node ?? "", key.role, `${key.publicKey.slice(0, 16)}…`],
    ...[key.slots ?? "unknown", key.expiresAt ? readable(key.expiresAt) : ""],
  ]);
  print(formatTable(["validator", "node", "role", "public key", "slots", "runs out"], rows));
  print(`\n${plural(keys.length, "key")} of ${description}.`);
  if (slots !== null) print(lifeSentence(stored, slots));
}

/** The start of the first slot that a key cannot sign. */
function dateOf({ genesis }: StoredKeys, slots: number | null): string | null {
  if (!genesis || slots === null) return null;
  return new Date(
    Math.min(LATEST_DATE_MS, (genesis.genesisTime + slots * genesis.secondsPerSlot) * 1000),
  ).toISOString();
}

function readable(date: string): string {
  return date.replace("T", " ").replace(/\.\d+Z/, " UTC");
}

function lifeSentence(stored: StoredKeys, slots: number): string {
  const date = dateOf(stored, slots);
  if (!date) {
    const life = roughDuration(slots * stored.secondsPerSlot);
    return `There is no genesis yet. With ${stored.secondsPerSlot}-second slots they will last ${life} from it.`;
  }
  const left = (Date.parse(date) - Date.now()) / 1000;
  if (left > 0) return `They run out on ${readable(date)}, in ${roughDuration(left)}.`;
  return `They ran out on ${readable(date)}. A new chain (--generateGenesis) can use them again from slot 0.`;
}

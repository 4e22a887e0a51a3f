import { type Command, InvalidArgumentError, Option } from "commander";
import { SpinNodeError } from "../../base/errors.ts";
import { KEY_LIFE_FORM, KEY_LIFE_PATTERN } from "../../config/key-life.ts";
import type { Network } from "../../config/network.ts";
import {
  type KeyChoices,
  type KeySettings,
  keyCacheDirFor,
  keySettingsFor,
} from "../../devnet/genesis/key-settings.ts";
import { bothSpellings, wholeNumber } from "./options.ts";

export interface KeyFlags extends KeyChoices {
  readonly keyLife?: string;
}

const MAX_JOBS = 256;

export function addKeyOptions(command: Command): Command {
  return command
    .addOption(bothSpellings("--forceKeyGen", "replace all validator keys with new ones"))
    .addOption(keyLifeOption())
    .option("--seed <hex>", "make reproducible keys from this seed; for tests only", parseSeed)
    .addOption(jobsOption())
    .option("--key-cache", "use the key cache even for a network that is not local")
    .option("--no-key-cache", "neither take keys from the cache nor put any in it");
}

export function keyLifeOption(): Option {
  return new Option(
    "--key-life <time>",
    "make keys in seconds that sign for only this long, such as 90m, 4h or 2d",
  ).argParser((text) => {
    if (!KEY_LIFE_PATTERN.test(text)) throw new InvalidArgumentError(`Give ${KEY_LIFE_FORM}.`);
    return text;
  });
}

/** For scripts that call the two launchers with fixed flags, and cannot wait for full keys. */
export function keyLifeFromVariable(): string | undefined {
  const text = process.env.SPIN_NODE_KEY_LIFE || undefined;
  if (text === undefined || KEY_LIFE_PATTERN.test(text)) return text;
  throw new SpinNodeError("invalid-usage", {
    reason: `SPIN_NODE_KEY_LIFE is "${text}".`,
    fix: `Give ${KEY_LIFE_FORM}, or unset it.`,
  });
}

export function jobsOption(): Option {
  return new Option("--jobs <count>", "threads that hash keys (default: one for each core)").argParser(
    wholeNumber(1, MAX_JOBS),
  );
}

function parseSeed(text: string): Uint8Array {
  const hex = /^(?:0x)?((?:[\da-f]{2})+)$/i.exec(text)?.[1];
  if (!hex) throw new InvalidArgumentError("Give whole bytes in hex, such as 01 or c0ffee.");
  return Buffer.from(hex, "hex");
}

export function keyCacheDir(): string {
  return keyCacheDirFor(process.env);
}

export function keySettings(flags: KeyFlags, network: Network): KeySettings {
  return keySettingsFor(flags, network, process.env);
}

import { homedir } from "node:os";
import { isAbsolute, join } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import type { Generator } from "../config/choices.ts";
import type { Network } from "../config/network.ts";
import type { KeyRequest } from "../genesis/keys/request.ts";
import { bothSpellings, wholeNumber } from "./options.ts";

export interface KeyFlags {
  readonly forceKeyGen?: boolean;
  readonly seed?: Uint8Array;
  readonly jobs?: number;
  readonly keyCache?: boolean;
  readonly generator?: Generator;
}

export type KeySettings = Pick<KeyRequest, "force" | "seed" | "jobs" | "cacheDir" | "cacheMaker">;

const MAX_JOBS = 256;
const NEARBY_HOST = /^(127\.|10\.|192\.168\.|172\.(1[6-9]|2\d|3[01])\.|0\.0\.0\.0$|::1?$|f[cd][\da-f]{2}:)/i;

export function addKeyOptions(command: Command): Command {
  return command
    .addOption(bothSpellings("--forceKeyGen", "replace all validator keys with new ones"))
    .option("--seed <hex>", "make reproducible keys from this seed; for tests only", parseSeed)
    .addOption(jobsOption())
    .option("--key-cache", "use the key cache even for a network that is not local")
    .option("--no-key-cache", "neither take keys from the cache nor put any in it");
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
  const { XDG_CACHE_HOME = "" } = process.env;
  const usual = join(homedir(), process.platform === "darwin" ? "Library/Caches" : ".cache");
  return join(isAbsolute(XDG_CACHE_HOME) ? XDG_CACHE_HOME : usual, "spin-node/keys");
}

/** Spread this into a `KeyRequest`. Networks that matter must not share one-time keys, so only local ones are cached. */
export function keySettings(flags: KeyFlags, network: Network): KeySettings {
  const isLocal = network.deploymentMode === "local" && network.nodes.every((node) => NEARBY_HOST.test(node.host));
  const generator = flags.generator ?? network.generator;
  const namedTool = process.env.HASH_SIG_CLI_BINARY || process.env.HASH_SIG_CLI_IMAGE;
  return {
    force: flags.forceKeyGen ?? false,
    seed: flags.seed,
    jobs: flags.jobs,
    cacheDir: (flags.keyCache ?? isLocal) ? keyCacheDir() : undefined,
    cacheMaker: generator === "builtin" ? undefined : namedTool || (generator === "docker" ? "docker" : undefined),
  };
}

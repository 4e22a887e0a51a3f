import { homedir } from "node:os";
import { isAbsolute, join } from "node:path";
import type { Generator } from "../../config/choices.ts";
import type { Network } from "../../config/network.ts";
import type { KeyRequest } from "../../genesis/keys/make/request.ts";
import type { Variables } from "../context.ts";

export interface KeyChoices {
  readonly forceKeyGen?: boolean;
  readonly seed?: Uint8Array;
  readonly jobs?: number;
  readonly keyCache?: boolean;
  readonly generator?: Generator;
}

export type KeySettings = Pick<
  KeyRequest,
  "keyLife" | "secondsPerSlot" | "force" | "seed" | "jobs" | "cacheDir" | "cacheMaker"
>;

const NEARBY_HOST = /^(127\.|10\.|192\.168\.|172\.(1[6-9]|2\d|3[01])\.|0\.0\.0\.0$|::1?$|f[cd][\da-f]{2}:)/i;

export function keyCacheDirFor({ XDG_CACHE_HOME = "", HOME }: Variables): string {
  const usual = join(HOME || homedir(), process.platform === "darwin" ? "Library/Caches" : ".cache");
  return join(isAbsolute(XDG_CACHE_HOME) ? XDG_CACHE_HOME : usual, "spin-node/keys");
}

/** It is not deployed to hosts, and no node has a public address. */
export function isLocalNetwork({ deploymentMode, nodes }: Network): boolean {
  return deploymentMode === "local" && nodes.every((node) => NEARBY_HOST.test(node.host));
}

/** ethlambda's Makefile names its own build in KEYGEN_IMAGE. That image's `keygen` makes only blake2s keys. */
export function keygenImage({ keyScheme }: Network, { KEYGEN_IMAGE }: Variables): string | undefined {
  return keyScheme === "blake2s" ? KEYGEN_IMAGE || undefined : undefined;
}

/** Spread this into a `KeyRequest`. Public networks must not share one-time keys, so only local ones use the cache. */
export function keySettingsFor(choices: KeyChoices, network: Network, variables: Variables): KeySettings {
  const generator = choices.generator ?? network.generator;
  const namedTool = variables.HASH_SIG_CLI_BINARY || variables.HASH_SIG_CLI_IMAGE || keygenImage(network, variables);
  return {
    keyLife: network.keyLife,
    secondsPerSlot: network.secondsPerSlot,
    force: choices.forceKeyGen ?? false,
    seed: choices.seed,
    jobs: choices.jobs,
    cacheDir: (choices.keyCache ?? isLocalNetwork(network)) ? keyCacheDirFor(variables) : undefined,
    cacheMaker:
      network.keyLife || generator === "builtin"
        ? undefined
        : namedTool || (generator === "docker" ? "docker" : undefined),
  };
}

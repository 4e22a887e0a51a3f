// What a user must be told about the keys' end, and about keys that do not belong on servers.

import { join } from "node:path";
import { SpinNodeError } from "../../base/errors.ts";
import { plural } from "../../base/wording.ts";
import { DEFAULT_ACTIVE_EPOCH } from "../../config/choices.ts";
import { KEYS_FOLDER } from "../../config/file-names.ts";
import { NEW_CHAIN_FIX } from "../../config/key-life.ts";
import type { Network } from "../../config/network.ts";
import type { Genesis } from "../../genesis/files/read.ts";
import { idsOf } from "../../genesis/keys/key.ts";
import { roughDuration } from "../../genesis/keys/make/progress.ts";
import { keysInCache } from "../../genesis/keys/store/cache.ts";
import type { Context } from "../context.ts";
import { isLocalNetwork, keyCacheDirFor } from "./key-settings.ts";

type Clock = Pick<Genesis, "genesisTime" | "secondsPerSlot">;

const LATEST_DATE_MS = 8.64e15;

const secondsLeft = ({ genesisTime, secondsPerSlot }: Clock, endSlot: number): number =>
  genesisTime + endSlot * secondsPerSlot - Date.now() / 1000;

export function describeKeyEnd(clock: Clock, endSlot: number): string {
  const time = Math.min(LATEST_DATE_MS, (clock.genesisTime + endSlot * clock.secondsPerSlot) * 1000);
  const date = new Date(time).toISOString().replace(/\.\d+/, "");
  const left = secondsLeft(clock, endSlot);
  return left > 0
    ? `The validator keys end at ${date} (slot ${endSlot}), in ${roughDuration(left)}.`
    : `The validator keys ended at ${date} (slot ${endSlot}).`;
}

export function refuseEndedKeys(clock: Clock, endSlot: number): void {
  if (secondsLeft(clock, endSlot) > 0) return;
  const reason = `${describeKeyEnd(clock, endSlot)} No node can sign on this chain any more.`;
  throw new SpinNodeError("keys-expired", { reason, fix: NEW_CHAIN_FIX });
}

export interface KeyUse {
  readonly network: Network;
  /** Absent when a new one is to be made. */
  readonly genesis?: Genesis;
  /** A new genesis will replace the keys that are there. */
  readonly force?: boolean;
  readonly keysDir?: string;
}

/** Refuses a chain whose keys have ended, and gives the warnings about keys on servers. It changes nothing. */
export function checkKeyUse({ layout, variables }: Context, use: KeyUse): string[] {
  const { network, genesis, force, keysDir = join(layout.genesisDir, KEYS_FOLDER) } = use;
  const hasKeyLife = genesis ? genesis.hasKeyLife : network.keyLife !== undefined;
  const endSlot = 2 ** (genesis?.activeEpoch ?? network.activeEpoch);
  if (genesis && hasKeyLife) refuseEndedKeys(genesis, endSlot);
  if (isLocalNetwork(network)) return [];

  const warnings: string[] = [];
  if (hasKeyLife && endSlot < 2 ** DEFAULT_ACTIVE_EPOCH) {
    const life = roughDuration(endSlot * (genesis ?? network).secondsPerSlot);
    warnings.push(
      `This network runs on servers, but --key-life asks for keys with a short life: the chain may stop ${life} after genesis. ` +
        "For full keys, leave out --key-life, SPIN_NODE_KEY_LIFE and config.keyLife, and start with --generateGenesis --forceKeyGen.",
    );
  }
  const ids = (["dual", "single"] as const).flatMap((form) => idsOf(Array(network.validatorCount).keys(), form));
  const shared = force && !genesis ? [] : keysInCache(keyCacheDirFor(variables), keysDir, ids);
  if (shared.length > 0) {
    warnings.push(
      `This network runs on servers, but the key cache shares ${plural(shared.length, "key")} of ${keysDir} with other networks. ` +
        "A one-time key that signs in two networks can be forged. Make new ones with --forceKeyGen and a new genesis.",
    );
  }
  return warnings;
}

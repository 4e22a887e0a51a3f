import { SpinNodeError } from "../../../base/errors.ts";
import { DEFAULT_SECONDS_PER_SLOT } from "../../../config/choices.ts";
import { keyLifeOf } from "../../../config/key-life.ts";
import { idsOf } from "../key.ts";
import { planKey } from "../make/randomness.ts";
import type { KeyRequest } from "../make/request.ts";
import { type KeyFolder, openFolder } from "../store/folder.ts";
import { refuseOtherScheme } from "./check.ts";
import { endSlotOf, endSlotOfSet, type InspectedSet, inspectSet } from "./find-keys.ts";
import { refuseProblems } from "./problems.ts";

export interface ExistingKeys extends InspectedSet {
  readonly folder: KeyFolder;
}

/** The keys that a folder has for a request. Throws when one of them is damaged or does not match the request. */
export async function existingKeys(request: KeyRequest, dir: string): Promise<ExistingKeys> {
  const folder = await openFolder(dir);
  const ids = idsOf(Array(request.validatorCount).keys(), folder.form ?? request.form ?? "dual");
  const found = { ...inspectSet(folder, ids), folder };
  refuseProblems(
    found.problems,
    "Restore these files, or delete them to have only those keys made again. --forceKeyGen replaces all keys.",
  );
  refuseOtherScheme(dir, found.kind, request.scheme);
  refuseMismatch(request, found);
  return found;
}

function refuseMismatch(request: KeyRequest, found: ExistingKeys): void {
  const { folder, keys } = found;
  const { activeEpoch, keyLife, secondsPerSlot = DEFAULT_SECONDS_PER_SLOT, form, seed } = request;
  const refuse = (reason: string, fix: string): never => {
    throw new SpinNodeError("keys-mismatch", {
      reason: `The keys in ${folder.dir} ${reason}.`,
      fix: `${fix}, or replace them with --forceKeyGen.`,
    });
  };
  if (form && folder.form && form !== folder.form)
    refuse(`are ${folder.form} keys, not ${form} ones`, "Use another folder");
  for (const key of keys) {
    const endSlot = endSlotOf(key, folder) ?? Number.POSITIVE_INFINITY;
    if (key.firstSlot)
      refuse(`cannot sign from genesis: ${key.file} begins at slot ${key.firstSlot}`, "Restore that file");
    if (keyLife ? endSlot < 2 ** activeEpoch : key.isShort) {
      const shortest = endSlotOfSet(folder, found) ?? endSlot;
      const life = keyLifeOf(shortest, secondsPerSlot);
      const asked = keyLife ? `a key life of ${keyLife} needs ${2 ** activeEpoch} slots` : "full keys were asked for";
      refuse(
        `are too short-lived: ${asked}, and ${key.file} signs for ${endSlot} slots`,
        `Use them with --key-life ${life}`,
      );
    }
    if (endSlot < 2 ** activeEpoch) {
      const need = `activeEpoch ${activeEpoch} needs ${2 ** activeEpoch} slots, and ${key.file} has ${endSlot}`;
      refuse(`are too short-lived: ${need}`, `Lower activeEpoch to ${Math.floor(Math.log2(endSlot))}`);
    }
    if (seed && !key.publicKey.endsWith(planKey(request, key).parameter.toString("hex"))) {
      refuse(
        `were not made from this seed and activeEpoch (${key.file} is the first that differs)`,
        "Leave out --seed",
      );
    }
  }
}

import { join } from "node:path";
import { SpinNodeError } from "../../../base/errors.ts";
import type { Reporter } from "../../../base/reporter.ts";
import type { KeyScheme } from "../../../config/choices.ts";
import type { ValidatorKeys } from "../../files/public-keys.ts";
import { type KeyKind, nameOf } from "../key.ts";
import { isBuiltIn, KIND_NAMES } from "../schemes/schemes.ts";
import { type KeyFolder, openFolder, secretFileOf } from "../store/folder.ts";
import { type PublicKey, publicKeysOf } from "../store/manifest.ts";
import { endSlotOfSet, type Survey, surveyKeys } from "./find-keys.ts";
import { type KeyFault, refuseFaults } from "./problems.ts";

export interface KeyCheck {
  readonly keysDir: string;
  /** As `config.yaml` lists them. */
  readonly validators: readonly ValidatorKeys[];
  /** The validators whose secret keys must be here. All, by default. */
  readonly indices?: readonly number[];
  /** The network's scheme. Keys of another built-in one are refused. */
  readonly scheme?: KeyScheme;
  /** The network's. Keys with a shorter life get a warning: the chain can run until they end. */
  readonly activeEpoch?: number;
  readonly reporter: Reporter;
}

/** The quick check of a start on an existing genesis. */
export async function checkKeys({
  keysDir,
  validators,
  indices,
  scheme,
  activeEpoch = 0,
  reporter,
}: KeyCheck): Promise<void> {
  const wanted = new Set(indices ?? validators.keys());
  const expected = publicKeysOf(validators).filter((key) => wanted.has(key.index));
  if (expected.length === 0) return;
  const folder = await openFolder(keysDir);
  const survey = surveyKeys(folder, expected);
  refuseFaults(
    [...survey.faults, ...missingFaults(folder, survey), ...strangerFaults(folder, survey, expected)],
    "Restore the files that belong to this genesis. Or start a new chain: delete the damaged files and add " +
      "--generateGenesis, which makes only the missing keys; --forceKeyGen replaces all of them.",
  );
  if (scheme) refuseOtherScheme(keysDir, survey.kind, scheme);
  warnIfUnknown(folder, survey, reporter);
  const endSlot = endSlotOfSet(folder, survey);
  if (endSlot !== undefined && endSlot < 2 ** activeEpoch) {
    reporter.warn(
      `The keys in ${keysDir} run out at slot ${endSlot}, sooner than activeEpoch ${activeEpoch} says. ` +
        "--generateGenesis --forceKeyGen starts a new chain with longer-lived ones.",
    );
  }
}

export function missingFaults({ dir }: KeyFolder, { missing }: Survey): KeyFault[] {
  return missing.map((id) => ({ validator: id.index, file: join(dir, secretFileOf(id)), message: "is missing" }));
}

/** Sound keys that are not the ones which `config.yaml` lists. */
export function strangerFaults({ dir }: KeyFolder, { keys }: Survey, expected: readonly PublicKey[]): KeyFault[] {
  const publicKeys = new Map(expected.map((key) => [nameOf(key), key.publicKey]));
  return keys
    .filter((key) => !key.fault && !key.mismatch && (publicKeys.get(nameOf(key)) ?? key.publicKey) !== key.publicKey)
    .map((key) => ({
      validator: key.index,
      file: join(dir, key.file),
      message: "is not the key that config.yaml lists",
    }));
}

export function refuseOtherScheme(keysDir: string, kind: KeyKind, scheme: KeyScheme): void {
  if (!isBuiltIn(kind) || kind === scheme) return;
  throw new SpinNodeError(
    "keys-mismatch",
    `The keys in ${keysDir} are ${KIND_NAMES[kind]}, but the network uses ${KIND_NAMES[scheme]}. ` +
      `Replace them with --forceKeyGen, or keep them by setting \`keyScheme: ${kind}\` under \`config:\`.`,
  );
}

/** The scheme's name, with what the manifest says where the keys tell nothing. */
export function describeScheme({ manifest }: KeyFolder, { kind, keys }: Survey): string {
  if (kind !== "unknown") return KIND_NAMES[kind];
  const { key_scheme, hash_function } = manifest?.label.fields ?? {};
  const size = keys[0]?.publicKey && `${keys[0].publicKey.length / 2}-byte public keys`;
  return `${KIND_NAMES.unknown} (${[key_scheme, hash_function, size].filter(Boolean).join(", ")})`;
}

export function warnIfUnknown(folder: KeyFolder, survey: Survey, reporter: Reporter): void {
  if (isBuiltIn(survey.kind) || survey.keys.length === 0) return;
  reporter.warn(
    `The keys in ${folder.dir} are of ${describeScheme(folder, survey)}. They are used as they are, and suit only ` +
      "clients built for that scheme. --forceKeyGen replaces them.",
  );
}

import { join } from "node:path";
import { SpinNodeError } from "../../../base/errors.ts";
import type { Reporter } from "../../../base/reporter.ts";
import type { KeyScheme } from "../../../config/choices.ts";
import type { ValidatorKeys } from "../../files/public-keys.ts";
import { type KeyKind, nameOf } from "../key.ts";
import { isBuiltIn, KIND_NAMES } from "../schemes/schemes.ts";
import { type KeyFolder, openFolder, secretFileOf } from "../store/folder.ts";
import { type PublicKey, publicKeysOf } from "../store/manifest.ts";
import { endSlotOfSet, type InspectedSet, inspectSet } from "./find-keys.ts";
import { type KeyProblem, refuseProblems } from "./problems.ts";

export interface KeyCheck {
  readonly keysDir: string;
  /** As `config.yaml` lists them. */
  readonly validators: readonly ValidatorKeys[];
  /** The validators whose secret keys must be here. All, by default. */
  readonly indices?: readonly number[];
  /** The network's scheme. Keys of another built-in one are refused. */
  readonly scheme?: KeyScheme;
  /** Keys with a shorter life only get a warning, since the chain can run until they end. */
  readonly activeEpoch?: number;
  readonly reporter: Reporter;
}

export interface KeyEnd {
  /** The first slot that one of the keys cannot sign. */
  readonly endSlot?: number;
  readonly isShort: boolean;
}

/** The quick check of a start on an existing genesis. */
export async function checkKeys({
  keysDir,
  validators,
  indices,
  scheme,
  activeEpoch = 0,
  reporter,
}: KeyCheck): Promise<KeyEnd> {
  const wanted = new Set(indices ?? validators.keys());
  const expected = publicKeysOf(validators).filter((key) => wanted.has(key.index));
  if (expected.length === 0) return { isShort: false };
  const folder = await openFolder(keysDir);
  const inspected = inspectSet(folder, expected);
  refuseProblems(
    [
      ...inspected.problems,
      ...missingKeyProblems(folder, inspected),
      ...genesisMismatches(folder, inspected, expected),
    ],
    "Restore the files that belong to this genesis. Or start a new chain: delete the damaged files and add " +
      "--generateGenesis, which makes only the missing keys; --forceKeyGen replaces all of them.",
  );
  if (scheme) refuseOtherScheme(keysDir, inspected.kind, scheme);
  warnIfUnknown(folder, inspected, reporter);
  const endSlot = endSlotOfSet(folder, inspected);
  const isShort = inspected.keys.some((key) => key.isShort);
  if (!isShort && endSlot !== undefined && endSlot < 2 ** activeEpoch) {
    reporter.warn(
      `The keys in ${keysDir} run out at slot ${endSlot}, sooner than activeEpoch ${activeEpoch} says. ` +
        "--generateGenesis --forceKeyGen starts a new chain with longer-lived ones.",
    );
  }
  return { endSlot, isShort };
}

export function missingKeyProblems({ dir }: KeyFolder, { missing }: InspectedSet): KeyProblem[] {
  return missing.map((id) => ({ validator: id.index, file: join(dir, secretFileOf(id)), message: "is missing" }));
}

/** Undamaged keys that are not the ones that `config.yaml` lists. */
export function genesisMismatches(
  { dir }: KeyFolder,
  { keys }: InspectedSet,
  expected: readonly PublicKey[],
): KeyProblem[] {
  const publicKeys = new Map(expected.map((key) => [nameOf(key), key.publicKey]));
  return keys
    .filter((key) => !key.problem && !key.mismatch && (publicKeys.get(nameOf(key)) ?? key.publicKey) !== key.publicKey)
    .map((key) => ({
      validator: key.index,
      file: join(dir, key.file),
      message: "is not the key that config.yaml lists",
    }));
}

export function refuseOtherScheme(keysDir: string, kind: KeyKind, scheme: KeyScheme): void {
  if (!isBuiltIn(kind) || kind === scheme) return;
  throw new SpinNodeError("keys-mismatch", {
    reason: `The keys in ${keysDir} are ${KIND_NAMES[kind]}, but the network uses ${KIND_NAMES[scheme]}.`,
    fix: `Replace them with --forceKeyGen, or keep them by setting \`keyScheme: ${kind}\` under \`config:\`.`,
  });
}

/** The scheme's name. For an unknown scheme, it adds what the manifest says. */
export function describeScheme({ manifest }: KeyFolder, { kind, keys }: InspectedSet): string {
  if (kind !== "unknown") return KIND_NAMES[kind];
  const { key_scheme, hash_function } = manifest?.label.fields ?? {};
  const size = keys[0]?.publicKey && `${keys[0].publicKey.length / 2}-byte public keys`;
  return `${KIND_NAMES.unknown} (${[key_scheme, hash_function, size].filter(Boolean).join(", ")})`;
}

export function warnIfUnknown(folder: KeyFolder, inspected: InspectedSet, reporter: Reporter): void {
  if (isBuiltIn(inspected.kind) || inspected.keys.length === 0) return;
  reporter.warn(
    `The keys in ${folder.dir} are of ${describeScheme(folder, inspected)}. They are used as they are, and work only with  ` +
      "clients built for that scheme. --forceKeyGen replaces them.",
  );
}

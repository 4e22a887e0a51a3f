import { rmSync } from "node:fs";
import { join } from "node:path";
import { replaceFile } from "../../../base/atomic-file.ts";
import type { KeyForm } from "../../../config/file-names.ts";
import { MANIFEST_FILE } from "../../files/public-keys.ts";
import type { ExistingKeys } from "../check/existing.ts";
import { inspectSet } from "../check/find-keys.ts";
import type { KeyLife } from "../key.ts";
import { idsOf, type KeyId, type KeyKind, type KeyPair, nameOf, type SetLabel } from "../key.ts";
import { asksForShortKeys } from "../make/randomness.ts";
import type { KeyRequest } from "../make/request.ts";
import { isBuiltIn, SCHEMES } from "../schemes/schemes.ts";
import { type KeyCache, openCache } from "./cache.ts";
import { isWorthFlushing, publicFileFor, readSecretKey, secretFileOf, writeKey } from "./folder.ts";
import { type PublicKey, renderManifest } from "./manifest.ts";

/** What all keys of a set have in common. */
export interface SetFormat {
  readonly kind: KeyKind;
  readonly form: KeyForm;
  readonly label: SetLabel;
}

const NO_LABEL: SetLabel = { author: "another tool", fields: { key_scheme: "unknown" } };

type WrittenKey = PublicKey & KeyLife;

/** Adds keys to a folder. The manifest never lists a wrong key, but it may not list the newest keys yet. */
export class SetWriter {
  readonly dir: string;
  /** Undefined until the set has a key. */
  format?: SetFormat;
  /** How many keys were computed, as opposed to found or taken from the cache. */
  made = 0;
  readonly #request: KeyRequest;
  readonly #cache?: KeyCache;
  readonly #keys = new Map<string, WrittenKey>();
  readonly #publicKeys = new Set<string>();

  constructor(request: KeyRequest, { folder, keys, kind }: ExistingKeys) {
    this.dir = folder.dir;
    this.#request = request;
    const { cacheDir, seed } = request;
    this.#cache = cacheDir && !seed ? openCache({ ...request, cacheDir }) : undefined;
    if (keys.length > 0 && folder.form) {
      const label = folder.manifest?.label ?? (isBuiltIn(kind) ? SCHEMES[kind].label : NO_LABEL);
      this.format = { kind, form: folder.form, label };
    }
    // The keys of validators that were removed from the config stay listed, in case they are added again.
    const spareIds = folder.ids.filter((id) => id.index >= request.validatorCount);
    const spare = inspectSet(folder, spareIds).keys.filter((key) => key.kind === kind && !key.problem && !key.mismatch);
    for (const key of [...keys, ...spare]) this.#note(key);
    for (const key of keys) {
      if (key.file === secretFileOf(key) && folder.names.has(publicFileFor(key.file))) continue;
      // Its public file is missing, or it is not in the SSZ file that the genesis names.
      writeKey(this.dir, key, {
        publicKey: Buffer.from(key.publicKey, "hex"),
        secretKey: readSecretKey(join(this.dir, key.file)),
      });
    }
  }

  #note(key: WrittenKey): void {
    this.#keys.set(nameOf(key), key);
    this.#publicKeys.add(key.publicKey);
  }

  get builtInFormat(): SetFormat {
    const { scheme, form = "dual" } = this.#request;
    return { kind: scheme, form: this.format?.form ?? form, label: SCHEMES[scheme].label };
  }

  missing(): KeyId[] {
    return idsOf(Array(this.#request.validatorCount).keys(), this.builtInFormat.form).filter((id) => !this.has(id));
  }

  has(id: KeyId): boolean {
    return this.#keys.has(nameOf(id));
  }

  /** False, and nothing is stored, when another validator has that key. */
  #store({ index, role }: KeyId, pair: KeyPair & KeyLife, format: SetFormat): boolean {
    const publicKey = pair.publicKey.toString("hex");
    if (this.#publicKeys.has(publicKey)) return false;
    writeKey(this.dir, { index, role }, pair);
    this.#note({ index, role, publicKey, endSlot: pair.endSlot, isShort: pair.isShort });
    this.format ??= format;
    return true;
  }

  add(id: KeyId, pair: KeyPair, format: SetFormat): boolean {
    const { keyLife, activeEpoch } = this.#request;
    const life = keyLife ? { endSlot: 2 ** activeEpoch, isShort: asksForShortKeys(this.#request) } : {};
    if (!this.#store(id, { ...pair, ...life }, format)) return false;
    this.made++;
    if (format.kind === this.#request.scheme) this.#cache?.put(id, pair);
    return true;
  }

  /** Gives the number of keys that the cache had. */
  fillFromCache(): number {
    const { force, scheme } = this.#request;
    if (force || (this.format && this.format.kind !== scheme)) return 0;
    return this.missing().filter((id) => {
      const pair = this.#cache?.take(id);
      return pair && this.#store(id, pair, this.builtInFormat);
    }).length;
  }

  writeManifest(): void {
    const file = join(this.dir, MANIFEST_FILE);
    const { label } = this.format ?? this.builtInFormat;
    const keys = [...this.#keys.values()];
    const { keyLife, activeEpoch } = this.#request;
    const lives = keys.flatMap(({ endSlot, isShort }) =>
      endSlot && (keyLife || isShort) ? Math.floor(Math.log2(endSlot)) : [],
    );
    const life = keyLife && lives.length > 0 ? Math.min(...lives) : Math.min(activeEpoch, ...lives);
    const text = renderManifest(
      label,
      life,
      keys,
      keys.some((key) => key.isShort),
    );
    if (text) replaceFile(file, text, { mode: 0o644, flush: isWorthFlushing(text) });
    else rmSync(file, { force: true });
  }
}

import { join } from "node:path";
import { unescape as unescapeUrl } from "node:querystring";
import { readLimited } from "../../base/files/read-limited.ts";
import { KEYS_FOLDER } from "../../config/file-names.ts";
import type { Network } from "../../config/network.ts";
import { decodeText } from "../../config/yaml/text-file.ts";
import { namesIn, publicFileFor, readPublicKey, withSecretKey } from "../../genesis/keys/store/folder.ts";
import type { Context } from "../context.ts";
import { programName } from "../plan/service.ts";
import type { ServiceRecord } from "../state/record-types.ts";
import type { Secrets } from "./scrubber.ts";

const SECRET_NAME = /secret|token|passw|credential|auth(?!or(?!i[sz]))|jwt|webhook|(api|priv|private|access)[_-]?key/i;
/** Hiding every "info" or "1" would ruin the logs, so a short value is hidden only under a name that suggests a secret. */
const MIN_LENGTH = { any: 8, secret: 4 };
const SEED_BYTES = 32;
const PARAMETER_BYTES = 16;

type NamedValue = readonly [name: string, value: string | undefined];

export interface SecretSources {
  readonly configFiles: readonly string[];
  readonly network?: Network;
  readonly services: readonly ServiceRecord[];
}

/** The values that must not leave this machine. Throws if a key file is unreadable, since its secret could not be hidden. */
export function findSecrets(context: Context, sources: SecretSources): Secrets {
  const { genesisDir, stagedDir } = context.layout;
  const keyFiles = [genesisDir, stagedDir].flatMap((dir) => filesIn(dir, /\.key$/));
  const configs = [...sources.configFiles, ...filesIn(stagedDir, /^validator-config\.yaml$/)];
  // Read as text, since a config that no longer loads still holds its keys.
  const keyTexts = [
    ...keyFiles.map((file) => readLimited(file).toString("latin1")),
    ...configs.flatMap((file) => decodeText(readLimited(file)).match(/privkey\W*\w+/g) ?? []),
  ];
  const keys = [
    ...keyTexts.flatMap((text) => text.toLowerCase().match(/[\da-f]{32,}/g) ?? []),
    ...(sources.network?.nodes.map(({ privkey }) => privkey) ?? []),
    ...filesIn(join(genesisDir, KEYS_FOLDER), /_sk\.(ssz|json)$/).map(seedOf),
  ];
  return { keys: [...new Set(keys)], texts: [...new Set(secretTexts(context, sources))] };
}

function filesIn(dir: string, pattern: RegExp): string[] {
  return namesIn(dir).flatMap((name) => (pattern.test(name) ? [join(dir, name)] : []));
}

/** In every known layout the seed is at the start of the file, or follows the parameter (the end of the public key). */
function seedOf(file: string): string {
  const head = readOrEmpty(() => withSecretKey(file, (bytes) => bytes.read(0, 2 * SEED_BYTES)));
  const parameter = readOrEmpty(() => readPublicKey(publicFileFor(file))).subarray(-PARAMETER_BYTES);
  if (parameter.length === 0) return head.toString("hex");
  const at = head.subarray(0, SEED_BYTES).indexOf(parameter);
  const start = at < 0 ? 0 : at + PARAMETER_BYTES;
  return head.toString("hex", start, start + SEED_BYTES + 1);
}

/** A missing or malformed file has no secret to find. */
function readOrEmpty(read: () => Buffer): Buffer {
  try {
    return read();
  } catch (error) {
    if (["EACCES", "EPERM"].includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
    return Buffer.alloc(0);
  }
}

function secretTexts({ layout, variables }: Context, { network, services }: SecretSources): string[] {
  const specs = services.map(({ spec }) => spec);
  const overrides = network?.nodes.map((node) => node.overrides) ?? [];
  const commands = [...specs, ...overrides].map(({ args = [] }) => args);
  const nodeVariables: NamedValue[] = [
    ...[...specs.filter(({ role }) => role === "node"), ...overrides].flatMap(({ env = {} }) => Object.entries(env)),
    ...services.flatMap(({ request }) => Object.entries(request?.variables ?? {})),
  ];
  const fields = [
    network?.passthrough.top,
    network?.passthrough.config,
    ...(network?.nodes ?? []).map((node) => node.passthrough),
  ];
  // A binary inherits the whole environment, and may log it.
  const possibleSecrets: NamedValue[] = [
    ...[variables, ...specs.map(({ env }) => env)].flatMap((env) => Object.entries(env)),
    ...commands.flatMap(flagsOf),
    ...fields.flatMap(flatten),
  ];
  const urls = [...[...nodeVariables, ...possibleSecrets].map(([, value]) => value), ...commands.flat()];
  const named: NamedValue[] = [
    ...nodeVariables,
    ...possibleSecrets.filter(([name]) => SECRET_NAME.test(name)),
    ...[...urls, ...Object.values(network?.observability ?? {})].flatMap(loginOf),
  ];
  const folders = [
    layout.networkDir,
    "/config",
    "/data",
    ...specs.flatMap((spec) => [spec.configDir ?? [], spec.dataDir].flat()),
  ];
  const isPublic = (value: string): boolean =>
    /^(true|false|linux\/a(md|rm)64)$/i.test(value) ||
    specs.some((spec) => [spec.name, spec.client, spec.host, programName(spec)].includes(value)) ||
    folders.some((dir) => `${value}/`.startsWith(`${dir}/`));
  return named.flatMap(([name, value = ""]) => {
    const minLength = SECRET_NAME.test(name) ? MIN_LENGTH.secret : MIN_LENGTH.any;
    if (!SECRET_NAME.test(name) && /^[\d.]+$/.test(value)) return [];
    // Logs are scrubbed line by line, so each line of a value is a secret of its own.
    return isPublic(value) ? [] : value.split(/\r?\n/).filter((line) => line.length >= minLength);
  });
}

function flagsOf(words: readonly string[]): NamedValue[] {
  return words.flatMap((word, index): NamedValue[] => {
    const [, flag, value = words[index + 1]] = /^(--?[\w.-]+)(?:=(.*))?$/s.exec(word) ?? [];
    return flag && !value?.startsWith("--") ? [[flag, value]] : [];
  });
}

function flatten(fields: unknown): NamedValue[] {
  return Object.entries(fields ?? {}).flatMap(([name, value]): NamedValue[] =>
    typeof value === "object" ? flatten(value) : [[name, String(value)]],
  );
}

/** A URL's password, or its user if there is no password (that is a token), its query, and the secret fields of that. */
function loginOf(text = ""): NamedValue[] {
  const [, user, password = user] = /:\/\/([^\s/:@]*)(?::(\S*))?@/.exec(text) ?? [];
  const query = /:\/\/[^\s?]*\?(\S+)/.exec(text)?.[1];
  const login = password ? [password, unescapeUrl(password)] : [];
  return [
    ...login.map((value): NamedValue => ["password", value]),
    ["query", query],
    ...[...new URLSearchParams(query)].filter(([name]) => SECRET_NAME.test(name)),
  ];
}

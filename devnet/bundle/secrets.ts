import { readFileSync } from "node:fs";
import { join } from "node:path";
import { unescape as unescapeUrl } from "node:querystring";
import { KEYS_FOLDER } from "../../config/file-names.ts";
import type { Network } from "../../config/network.ts";
import { decodeText } from "../../config/yaml/text-file.ts";
import { namesIn, publicFileFor, readPublicKey, withSecretKey } from "../../genesis/keys/store/folder.ts";
import type { Context } from "../context.ts";
import { programName } from "../plan/service.ts";
import type { ServiceRecord } from "../state/record.ts";
import type { Secrets } from "./scrubber.ts";

const SECRET_NAME = /secret|token|passw|credential|auth|jwt|(api|priv|private|access)[_-]?key/i;
/** Hiding every "info" or "1" would ruin the logs, so a short value is hidden only under a name that suggests a secret. */
const SHORTEST = { any: 8, secret: 4 };
const SEED_BYTES = 32;
const PARAMETER_BYTES = 16;

type Named = readonly [name: string, value: string | undefined];

export interface SecretSources {
  readonly configFiles: readonly string[];
  readonly network?: Network;
  readonly services: readonly ServiceRecord[];
}

/** What must not leave this machine. A key file that cannot be read throws, since its secret could not be found. */
export function gatherSecrets(context: Context, sources: SecretSources): Secrets {
  const { genesisDir, stagedDir } = context.layout;
  const keyFiles = [genesisDir, stagedDir].flatMap((dir) => filesIn(dir, /\.key$/));
  const configs = [...sources.configFiles, ...filesIn(stagedDir, /^validator-config\.yaml$/)];
  // Read as text, since a config that no longer loads still holds its keys.
  const keyTexts = [
    ...keyFiles.map((file) => readFileSync(file, "latin1")),
    ...configs.flatMap((file) => decodeText(readFileSync(file)).match(/privkey\W*\w+/g) ?? []),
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

/** In every known layout the seed opens the file, or follows the parameter with which the public key ends. */
function seedOf(file: string): string {
  const head = orElse(() => withSecretKey(file, (bytes) => bytes.read(0, 2 * SEED_BYTES)));
  const parameter = orElse(() => readPublicKey(publicFileFor(file))).subarray(-PARAMETER_BYTES);
  if (parameter.length === 0) return head.toString("hex");
  const at = head.subarray(0, SEED_BYTES).indexOf(parameter);
  const start = at < 0 ? 0 : at + PARAMETER_BYTES;
  return head.toString("hex", start, start + SEED_BYTES + 1);
}

/** A missing or malformed file has no secret to find. */
function orElse(read: () => Buffer): Buffer {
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
  const given: Named[] = [
    ...[...specs.filter(({ role }) => role === "node"), ...overrides].flatMap(({ env = {} }) => Object.entries(env)),
    ...services.flatMap(({ request }) => Object.entries(request?.variables ?? {})),
  ];
  const fields = [
    network?.passthrough.top,
    network?.passthrough.config,
    ...(network?.nodes ?? []).map((node) => node.passthrough),
  ];
  // A binary inherits the whole environment, and may log it.
  const possible: Named[] = [
    ...[variables, ...specs.map(({ env }) => env)].flatMap((env) => Object.entries(env)),
    ...commands.flatMap(flagsOf),
    ...fields.flatMap(leavesOf),
  ];
  const urls = [...[...given, ...possible].map(([, value]) => value), ...commands.flat()];
  const named: Named[] = [
    ...given,
    ...possible.filter(([name]) => SECRET_NAME.test(name)),
    ...[...urls, ...Object.values(network?.observability ?? {})].flatMap(loginOf),
  ];
  const folders = [
    layout.networkDir,
    "/config",
    "/data",
    ...specs.flatMap((spec) => [spec.configDir ?? [], spec.dataDir].flat()),
  ];
  const isPlain = (value: string): boolean =>
    /^(true|false)$/i.test(value) ||
    specs.some((spec) => [spec.name, spec.client, spec.host, programName(spec)].includes(value)) ||
    folders.some((dir) => `${value}/`.startsWith(`${dir}/`));
  return named.flatMap(([name, value = ""]) => {
    const shortest = SECRET_NAME.test(name) ? SHORTEST.secret : SHORTEST.any;
    // Logs are read line by line, and so a value of several lines is too.
    return isPlain(value) ? [] : value.split(/\r?\n/).filter((line) => line.length >= shortest);
  });
}

function flagsOf(words: readonly string[]): Named[] {
  return words.flatMap((word, place): Named[] => {
    const [, flag, value = words[place + 1]] = /^(--?[\w.-]+)(?:=(.*))?$/s.exec(word) ?? [];
    return flag && !value?.startsWith("--") ? [[flag, value]] : [];
  });
}

function leavesOf(fields: unknown): Named[] {
  return Object.entries(fields ?? {}).flatMap(([name, value]): Named[] =>
    typeof value === "object" ? leavesOf(value) : [[name, String(value)]],
  );
}

/** The password, or the user where that is all: a token. Also the values of a query's secret fields. */
function loginOf(text = ""): Named[] {
  const [, user, password = user] = /:\/\/([^\s/:@]*)(?::(\S*))?@/.exec(text) ?? [];
  const query = [...new URLSearchParams(/:\/\/[^\s?]*\?(\S+)/.exec(text)?.[1])];
  const login = password ? [password, unescapeUrl(password)] : [];
  return [...login.map((value): Named => ["password", value]), ...query.filter(([name]) => SECRET_NAME.test(name))];
}

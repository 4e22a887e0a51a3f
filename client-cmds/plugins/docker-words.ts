import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { messageOf } from "../../base/errors.ts";
import { readLimited } from "../../base/files/read-limited.ts";
import { didYouMean } from "../../base/suggest.ts";
import { parseSize } from "../../config/schema/values.ts";
import type { DockerOptions } from "../launch.ts";
import { BadCommand, splitAssignment } from "./shell-report.ts";

export interface DockerCommand {
  readonly image: string;
  readonly args: readonly string[];
  readonly options: DockerOptions;
  readonly env: Readonly<Record<string, string>>;
  /** Options that were given and have no effect. */
  readonly ignored: readonly string[];
}

/** The shell that would have run `docker run`. */
export interface ShellState {
  readonly cwd: string;
  readonly exported: Readonly<Record<string, string>>;
}

type Options = { -readonly [Key in keyof DockerOptions]: DockerOptions[Key] } & { env?: [string, string][] };
/** Returns the fields that the option sets; lists are appended. Undefined means that the value is invalid. */
type Reader = (value: string, shell: ShellState) => Options | undefined;

const WITH_VALUE: Readonly<Record<string, Reader>> = {
  "add-host": (host) => ({ addHosts: [host.replace("=", ":")] }),
  "cap-add": (capability) => ({ capAdd: [capability] }),
  cpus: (value) => (Number(value) > 0 && Number.isFinite(Number(value)) ? { cpus: Number(value) } : undefined),
  "cpuset-cpus": (cpusetCpus) => ({ cpusetCpus }),
  entrypoint: (entrypoint) => ({ entrypoint }),
  env: (line, shell) => ({ env: variablesOf([line], shell) }),
  "env-file": readEnvFile,
  memory: (value) => size("memoryBytes", value),
  "memory-swap": (value) => (value === "-1" ? { memorySwapBytes: -1 } : size("memorySwapBytes", value)),
  net: (network) => (network === "host" ? {} : undefined),
  network: (network) => (network === "host" ? {} : undefined),
  pid: (pid) => ({ pid }),
  platform: (platform) => ({ platform }),
  "security-opt": (option) => ({ securityOpt: [option] }),
  "shm-size": (value) => size("shmBytes", value),
  ulimit: readUlimit,
  user: (user) => ({ user }),
  volume: (volume, { cwd }) =>
    volume.includes(":") ? { volumes: [volume.replace(/^\.[^:]*/, (path) => resolve(cwd, path))] } : undefined,
  workdir: (workdir) => ({ workdir }),
};
const SWITCHES = ["init", "privileged"];
/** spin-node decides these itself, or they mean nothing on the host's network. */
const IGNORED_WITH_VALUE = ["expose", "log-driver", "log-opt", "publish", "pull", "restart"];
const IGNORED_SWITCHES = ["detach", "interactive", "rm", "tty"];
/** Real options of docker that look like typos of supported ones. They get no "Did you mean". */
const UNSUPPORTED = ["gpus", "userns"];
const SHORT: Readonly<Record<string, string>> = {
  env: "e",
  memory: "m",
  user: "u",
  volume: "v",
  workdir: "w",
  publish: "p",
  detach: "d",
  interactive: "i",
  tty: "t",
};

const SUPPORTED = [...Object.keys(WITH_VALUE), ...SWITCHES].map((name) => `--${name}`).sort();
const SYNTAX = Object.fromEntries(
  [...Object.keys(WITH_VALUE), ...IGNORED_WITH_VALUE, ...SWITCHES, ...IGNORED_SWITCHES].map((name) => {
    const type = [...SWITCHES, ...IGNORED_SWITCHES].includes(name) ? ("boolean" as const) : ("string" as const);
    return [name, { type, ...(SHORT[name] && { short: SHORT[name] }) }];
  }),
);

/** Reads `[docker options] image args…` as `docker run` does. */
export function parseDockerWords(words: readonly string[], shell: ShellState): DockerCommand {
  const { tokens } = parseArgs({ args: [...words], options: SYNTAX, strict: false, tokens: true });
  const draft: Record<string, unknown> = {};
  const ignored: string[] = [];
  for (const token of tokens) {
    if (token.kind === "option-terminator") continue;
    if (token.kind === "positional") {
      if (!/^\w[\w.:/@[\]-]*$/.test(token.value))
        throw new BadCommand(`node_docker has "${token.value}" where the image belongs.`);
      if (/^(sudo )?(docker|podman) (container )?run /.test(`${words.slice(token.index, token.index + 4).join(" ")} `))
        throw new BadCommand(
          'node_docker must not hold "docker run": spin-node adds it.',
          "Start with the options or the image.",
        );
      const { env = [], ...options } = draft as Options;
      return { image: token.value, args: words.slice(token.index + 1), options, env: Object.fromEntries(env), ignored };
    }
    if ([...IGNORED_WITH_VALUE, ...IGNORED_SWITCHES].includes(token.name)) ignored.push(token.rawName);
    else {
      for (const [key, value] of Object.entries(readOption(token, shell))) {
        draft[key] = Array.isArray(value) ? [...((draft[key] as unknown[] | undefined) ?? []), ...value] : value;
      }
    }
  }
  throw new BadCommand("node_docker names no image.", 'Its form is "[docker options] IMAGE arguments".');
}

function readOption(token: { name: string; rawName: string; value?: string }, shell: ShellState): Options {
  const { name, rawName, value } = token;
  if (SWITCHES.includes(name)) return { [name]: value !== "false" };
  const read = Object.hasOwn(WITH_VALUE, name) && WITH_VALUE[name];
  if (!read) {
    const suggestion = UNSUPPORTED.includes(name) ? "" : didYouMean(rawName, SUPPORTED);
    const fix = suggestion.trim() || `Remove it. The supported ones are ${SUPPORTED.join(", ")}.`;
    throw new BadCommand(`node_docker has the docker option ${rawName}, which spin-node does not support.`, fix);
  }
  if (value === undefined) throw new BadCommand(`node_docker ends at ${rawName}, with no value and no image.`);
  // The docker CLI takes -e=X for -e X.
  const added = read(rawName.startsWith("--") ? value : value.replace(/^=/, ""), shell);
  if (added) return added;
  const fix = name.startsWith("net") ? "Nodes run on the host's network." : "See `docker run --help` for its form.";
  throw new BadCommand(`node_docker has "${rawName} ${value}", which cannot be used.`, fix);
}

/** A bare name takes its value from the shell, and is dropped when that has none. */
function variablesOf(lines: readonly string[], { exported }: ShellState): [string, string][] {
  return lines
    .flatMap((line) => (line.includes("=") ? line : Object.hasOwn(exported, line) ? `${line}=${exported[line]}` : []))
    .map(splitAssignment);
}

function readEnvFile(file: string, shell: ShellState): Options {
  let text: string;
  try {
    text = readLimited(resolve(shell.cwd, file)).toString();
  } catch (error) {
    throw new BadCommand(`node_docker has "--env-file ${file}", which cannot be read (${messageOf(error)}).`);
  }
  const lines = text.split(/\r?\n/).map((line) => line.trimStart());
  return {
    env: variablesOf(
      lines.filter((line) => !line.startsWith("#")),
      shell,
    ),
  };
}

function readUlimit(text: string): Options | undefined {
  const [, name, soft, hard = soft] = /^(\w+)=(-?\d+)(?::(-?\d+))?$/.exec(text) ?? [];
  return name ? { ulimits: [{ name, soft: Number(soft), hard: Number(hard) }] } : undefined;
}

function size(key: "memoryBytes" | "memorySwapBytes" | "shmBytes", text: string): Options | undefined {
  const bytes = parseSize(text);
  return bytes === undefined ? undefined : { [key]: bytes };
}

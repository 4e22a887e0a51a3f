import { homedir } from "node:os";
import { posix, resolve } from "node:path";
import { createInterface } from "node:readline/promises";
import { InvalidArgumentError, Option } from "commander";
import type { NetworkSettings, RemoteOptions } from "../../devnet/plan/start-options.ts";
import { interruptSignal } from "../interrupt.ts";
import { bothSpellings } from "./options.ts";

export interface RemoteFlags {
  readonly sshKey?: string;
  readonly privateKey?: string;
  readonly useRoot?: boolean;
  readonly remoteDir?: string;
  readonly prepare?: boolean;
  readonly yes?: boolean;
  readonly verbose?: boolean;
}

/** The flags that lean-quickstart refuses, then our own flags that act on nodes. */
const REFUSED_WITH_PREPARE = [
  ...["node", "cleanData", "generateGenesis", "forceKeyGen", "stop", "restartClient", "checkpointSyncUrl", "tag"],
  ...["aggregator", "coreDumps", "metrics", "popupTerminal", "dockerWithSudo", "skipLeanpoint", "skipNemo"],
  ...["replaceWith", "detach", "strict"],
];

// A shell leaves the tilde of `--sshKey=~/key` alone.
const keyPath = (path: string): string => resolve(path.replace(/^~(?=\/)/, homedir()));

function remoteFolder(path: string): string {
  const folder = posix.normalize(path).replace(/\/$/, "");
  if (/^(\/[\w.@+-]+){2,}$/.test(folder)) return folder;
  throw new InvalidArgumentError(
    "Give an absolute path without spaces, at least two levels deep, such as /srv/devnet.",
  );
}

export function remoteFlagOptions(): Option[] {
  return [
    bothSpellings("--sshKey <file>", "the SSH private key (your SSH config and agent decide without it)").argParser(
      keyPath,
    ),
    new Option("--private-key <file>", "the same as --sshKey").argParser(keyPath),
    bothSpellings("--useRoot", "log in as root where a row names no user"),
    new Option("--remote-dir <dir>", "the network's folder on the hosts (/opt/lean-quickstart)").argParser(
      remoteFolder,
    ),
    new Option("--prepare", "install Docker on the hosts and open their ports; start nothing").conflicts(
      REFUSED_WITH_PREPARE,
    ),
    new Option("--yes", "do not ask before wiping a running remote network"),
    new Option("--verbose", "show Ansible's own output"),
  ];
}

export function remoteSettings({ sshKey, privateKey, useRoot, remoteDir }: RemoteFlags): NetworkSettings {
  return { sshKey: sshKey ?? privateKey, useRoot, remoteDir };
}

export function remoteOptions({ yes, verbose }: RemoteFlags): RemoteOptions {
  return { verbose, confirm: !yes && process.stdin.isTTY && process.stderr.isTTY ? askInTerminal : undefined };
}

/** Ctrl-C and Ctrl-D count as "no". */
async function askInTerminal(question: string): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const closed = new Promise<string>((resolve) => terminal.once("close", () => resolve("")));
  try {
    const answer = terminal.question(`${question} [y/N] `, { signal: interruptSignal() }).catch(() => "");
    return /^y(es)?$/i.test((await Promise.race([answer, closed])).trim());
  } finally {
    terminal.close();
  }
}

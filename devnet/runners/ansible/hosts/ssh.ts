import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, lstatSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { SpinNodeError } from "../../../../base/errors.ts";
import { runProgram } from "../../../../base/run-program.ts";
import { suggestCommand, suggestPrepareCommand } from "../../../../base/suggest-command.ts";
import type { Context, Variables } from "../../../context.ts";
import type { Fleet, Host } from "../../../state/record-types.ts";
import type { JumpRules, SshSettings } from "./jump-host.ts";
import { jumpError, proxyOptions } from "./jump-host.ts";

/** What a command needs to reach a network's hosts. */
export interface Link {
  readonly context: Context;
  readonly fleet: Fleet;
  /** For a dry run: the file that takes new host keys, in place of the user's. */
  readonly scratchKnownHosts?: string;
}

/** The monitor's context has no variables, and ssh needs the agent's. */
function environmentOf({ variables }: Context): Variables | undefined {
  return Object.keys(variables).length > 0 ? variables : undefined;
}

const quoted = (path: string): string => `"${path.replaceAll("%", "%%").replaceAll(/["\\]/g, "\\$&")}"`;

/** Only `-o` options, which ssh, scp and sftp all take. Ansible gets the same, and so shares the connection. */
export async function sshOptions(link: Link, host: Host): Promise<string[]> {
  const { sshKey } = link.fleet;
  if (sshKey && !existsSync(sshKey)) {
    throw new SpinNodeError("invalid-usage", {
      reason: `The SSH key ${sshKey} does not exist.`,
      fix: "Name another with --sshKey.",
    });
  }
  const login = [...(host.user ? [`User=${host.user}`] : []), ...(host.port ? [`Port=${host.port}`] : [])];
  const configured = await userSettings(link.context, host, host.address, login);
  const scratch = link.scratchKnownHosts;
  const jumpRules: JumpRules = {
    settingsOf: (destination) => userSettings(link.context, host, destination, []),
    // A jump host may need another key than the hosts do, so its usual keys are tried too.
    optionsFor: (settings) => [
      ...(sshKey ? [quoted(sshKey), ...settings("identityfile").map((file) => `"${file}"`)] : []).map(
        (file) => `IdentityFile=${file}`,
      ),
      ...unattendedOptions(settings, scratch),
    ],
  };
  return [
    ...login,
    ...(sshKey ? [`IdentityFile=${quoted(sshKey)}`, "IdentitiesOnly=yes"] : []),
    ...unattendedOptions(configured, scratch),
    ...(await proxyOptions(configured, jumpRules, jumpErrorFile(link, host))),
    "LogLevel=ERROR",
    ...["ControlMaster=auto", `ControlPersist=${scratch ? 5 : 60}`, `ControlPath=${controlPath(link, host)}`],
  ].flatMap((option) => ["-o", option]);
}

/** With these, ssh never asks a question and never hangs. */
function unattendedOptions(configured: SshSettings, scratchKnownHosts: string | undefined): string[] {
  const isStrict = ["true", "yes"].includes(configured("stricthostkeychecking").join());
  return [
    `StrictHostKeyChecking=${isStrict ? "yes" : "accept-new"}`,
    ...(scratchKnownHosts
      ? [
          `UserKnownHostsFile=${quoted(scratchKnownHosts)} ${configured("userknownhostsfile").join()}`,
          "UpdateHostKeys=no",
        ]
      : []),
    ...["BatchMode=yes", "RequestTTY=no", "RemoteCommand=none"],
    ...(configured("connecttimeout").includes("none") ? ["ConnectTimeout=10"] : []),
    ...["ServerAliveInterval=5", "ServerAliveCountMax=3"],
  ];
}

const jumpErrorFile = (link: Link, host: Host): string => `${controlPath(link, host)}.jump`;

/** ssh says only "Connection closed" when a jump host fails. This adds the reason as the last line. */
export function withJumpError(link: Link, host: Host, output: string): string {
  const error =
    !host.isLocal && /connection closed|banner exchange/i.test(output) && jumpError(jumpErrorFile(link, host));
  return error ? `${output}\non the way through its jump host: ${error}` : output;
}

/** What the user's SSH config says of a host. Asking makes no connection. */
async function userSettings(context: Context, host: Host, destination: string, login: string[]): Promise<SshSettings> {
  const args = ["-G", ...login.flatMap((option) => ["-o", option]), "--", destination];
  const { exitCode, startError, stdout, stderr } = await runProgram("ssh", args, { env: environmentOf(context) });
  if (startError) {
    const reason = "Remote hosts are reached with ssh, which is not on PATH.";
    throw new SpinNodeError("binary-missing", { reason, fix: "Install OpenSSH." });
  }
  if (exitCode !== 0)
    throw new SpinNodeError("host-unreachable", `ssh refuses its settings for ${host.name}: ${stderr.trim()}`);
  return (name) => [...stdout.matchAll(new RegExp(`^${name} (.*)$`, "gm"))].map(([, value = ""]) => value);
}

/** Under /tmp, since a socket's path may have only about 100 bytes. Each network and login has a connection of its own. */
function controlPath({ context, fleet, scratchKnownHosts }: Link, { address, user, port }: Host): string {
  const folder = `/tmp/spin-node-ssh-${process.getuid?.()}`;
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const found = lstatSync(folder);
  if (!found.isDirectory() || found.uid !== process.getuid?.() || (found.mode & 0o077) !== 0) {
    throw new SpinNodeError("permission-denied", {
      reason: `${folder} is not a private folder of yours.`,
      fix: "Remove it.",
    });
  }
  const identity = JSON.stringify([context.layout.networkDir, fleet.sshKey, scratchKnownHosts, address, user, port]);
  return join(folder, createHash("sha256").update(identity).digest("hex").slice(0, 20));
}

/** Runs a POSIX shell command on the host. */
export async function spawnOn(link: Link, host: Host, command: string): Promise<ChildProcessWithoutNullStreams> {
  // In a group of its own, so that Ctrl-C does not cut a stop short.
  const options = { env: environmentOf(link.context), detached: true };
  if (host.isLocal) return spawn("/bin/sh", ["-c", command], options);
  return spawn("ssh", [...(await sshOptions(link, host)), "--", host.address, command], options);
}

const knownFixes = (): [RegExp, string][] => [
  [
    /jump host: .*permission denied/i,
    "Check the jump host's user and key in your SSH config; --useRoot does not apply to it.",
  ],
  [
    /host key|identification has changed/i,
    "Its host key is not the known one. If that is expected, `ssh-keygen -R` forgets the old.",
  ],
  [
    /permission denied \(/i,
    "Check the user (--useRoot, or `ssh:` on its rows) and the key (--sshKey, not its .pub; ssh-add for one with a passphrase).",
  ],
  [/^sudo:|sudo: (command )?not found/im, "The SSH user needs sudo without a password; --useRoot logs in as root."],
  [
    /python3.*(not found|no such file)|no Docker engine|nft is not/i,
    `${suggestPrepareCommand()} installs what a host needs.`,
  ],
  [/no space left/i, `${suggestCommand("--stop", "--cleanData")} frees the nodes' data, on a full disk too.`],
];

/** One line with the host, the last line of its output, and the fix if we know one. */
export function hostFailure(host: Host, output: string): string {
  const cause = output.trim().split(/\r?\n/).at(-1)?.replace(/\.$/, "") || "the connection was lost";
  const isPlaceholder = host.address.startsWith("203.0.113.") && /^ssh: connect/.test(cause);
  const advice = isPlaceholder
    ? "That is a placeholder address: put your server's in the config."
    : knownFixes().find(([pattern]) => pattern.test(cause.startsWith("sudo: python3") ? cause.slice(6) : cause))?.[1];
  const nodes = host.services.length > 0 ? ` (${host.services.join(", ")})` : "";
  return `${host.name}${nodes}: ${cause}.${advice ? ` ${advice}` : ""}`;
}

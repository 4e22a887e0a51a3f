// ssh passes none of its -o options to a ProxyJump host, and with ControlPersist it discards that connection's errors.
// So the jump is rewritten as a ProxyCommand, which gets our options and writes its errors to a file.
import { existsSync, readFileSync } from "node:fs";
import { shellLine } from "../../../../base/wording.ts";

/** The values of one setting in the user's SSH config, by its name in lower case. */
export type SshSettings = (name: string) => string[];

export interface JumpRules {
  settingsOf(destination: string): Promise<SshSettings>;
  /** The `-o` options for a jump host with these settings. */
  optionsFor(settings: SshSettings): string[];
}

const MAX_JUMPS = 8;
const JUMP_ERROR = /permission denied|host key verification|too many authentication|^ssh: |open failed/i;

/** The `ProxyCommand=` option that replaces a host's ProxyJump, if it has one. */
export async function proxyOptions(settings: SshSettings, rules: JumpRules, errorFile: string): Promise<string[]> {
  const command = await jumpCommand(jumpsIn(settings), rules, MAX_JUMPS);
  return command ? [proxyOption(["sh", "-c", 'exec "$@" 2>"$0"', errorFile, ...command])] : [];
}

const jumpsIn = (settings: SshSettings): string[] => settings("proxyjump").flatMap((list) => list.split(","));

/** ssh expands % once at each level, so only this level's own target is left unescaped. */
function proxyOption(command: readonly string[]): string {
  return `ProxyCommand=${shellLine(command).replaceAll("%", "%%")} -W '[%h]:%p'`;
}

/** Connects to the last of `jumps` through the others. The first may have a ProxyJump of its own. */
async function jumpCommand(
  jumps: readonly string[],
  rules: JumpRules,
  jumpsLeft: number,
): Promise<string[] | undefined> {
  const last = jumps.at(-1);
  if (!last || jumpsLeft === 0) return undefined;
  const destination = last.startsWith("ssh://") ? last : `ssh://${last}`;
  const settings = await rules.settingsOf(destination);
  const earlier = await jumpCommand(jumps.length > 1 ? jumps.slice(0, -1) : jumpsIn(settings), rules, jumpsLeft - 1);
  const options = [...rules.optionsFor(settings), ...(earlier ? [proxyOption(earlier)] : [])];
  return ["ssh", ...options.flatMap((option) => ["-o", option]), destination];
}

/** Why the latest connection through a jump host failed, if it did. */
export function jumpError(errorFile: string): string | undefined {
  const lines = existsSync(errorFile) ? readFileSync(errorFile, "utf8").split(/\r?\n/) : [];
  return lines.find((line) => JUMP_ERROR.test(line));
}

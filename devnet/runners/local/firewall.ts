import { SpinNodeError } from "../../../base/errors.ts";
import { findExecutable } from "../../../base/executable.ts";
import { runProgram } from "../../../base/run-program.ts";
import type { Context, Layout } from "../../context.ts";
import { folderIdOf } from "../../state/folder-identity.ts";
import { readRecord } from "../../state/record.ts";
import type { Firewall } from "../shared/partition/apply.ts";
import { tableOf } from "../shared/partition/rules.ts";
import { sendersScript } from "../shared/partition/senders.ts";

/** Whether nft goes through sudo: when Docker does, or when the partition was made that way. */
export function firewallNeedsSudo({ layout, dockerWithSudo }: Context): boolean {
  const record = readRecord(layout);
  return process.getuid?.() !== 0 && Boolean(dockerWithSudo || record?.engine?.sudo || record?.partitionWithSudo);
}

/** Named for the folder's inode, which stays when the folder is renamed, and which a copy does not have. */
export function newTableOf({ networkDir }: Layout): string {
  return tableOf({ networkDir: folderIdOf(networkDir) ?? networkDir });
}

export function localFirewall(context: Context, table: string): Firewall {
  return {
    table,
    machine: "this machine",
    load: (rules) => applyRules(context, rules),
    list: () => runNft(context, ["list", "table", "inet", table]),
    async runScript(args) {
      const options = { env: { ...context.variables, LC_ALL: "C" }, input: sendersScript() };
      const asRoot =
        firewallNeedsSudo(context) && (await runProgram("sudo", ["-n", "/bin/sh", "-s", ...args], options));
      // sudo may allow nft and nothing else. The user can still see some of what root can.
      return (asRoot && asRoot.exitCode === 0 ? asRoot : await runProgram("/bin/sh", ["-s", ...args], options)).stdout;
    },
  };
}

/** Passes `rules` to this machine's nft, which applies all or none. With `checkOnly` it changes nothing. */
export async function applyRules(context: Context, rules: string, checkOnly = false): Promise<void> {
  await runNft(context, [...(checkOnly ? ["--check"] : []), "--file", "-"], rules);
}

async function runNft(context: Context, words: readonly string[], input?: string): Promise<string> {
  const { variables } = context;
  if (process.platform !== "linux")
    throw refusal("which only Linux has", "Use a Linux machine or VM, or pause nodes instead.");
  // An ordinary user's PATH often lacks the sbin folders.
  const nft = findExecutable("nft", `${variables.PATH ?? ""}:/usr/sbin:/sbin`);
  if (!nft) throw refusal("and nft is not installed", "Install the nftables package.");
  const withSudo = firewallNeedsSudo(context);
  const [program = nft, ...args] = [...(withSudo ? ["sudo"] : []), nft, ...words];
  const options = { env: { ...variables, LC_ALL: "C" }, input };
  const { exitCode, startError, stdout, stderr } = await runProgram(program, args, options);
  const isMissingTable = words[0] === "list" && /Error: No such file/.test(stderr);
  if (exitCode === 0 || isMissingTable) return stdout;
  if (startError) throw refusal(`and ${program} cannot be run (${startError})`, "Run the command as root.");
  const firstLine = stderr.trim().split("\n")[0] ?? "";
  if (withSudo && !/Error:/.test(stderr))
    throw refusal(`and sudo would not run nft (${firstLine})`, "Allow it, or run the command as root.");
  if (/not permitted|permission denied|must be root/i.test(stderr)) {
    const fix = "Run the command as root, or pass --dockerWithSudo to run nft through sudo.";
    throw refusal("and changing those takes the CAP_NET_ADMIN privilege", fix);
  }
  const fix = "Check that this kernel has nf_tables.";
  throw new SpinNodeError("tool-failed", { reason: `nft failed: ${firstLine}.`, fix });
}

function refusal(problem: string, fix: string): SpinNodeError {
  return new SpinNodeError("permission-denied", { reason: `Partitions are nftables rules, ${problem}.`, fix });
}

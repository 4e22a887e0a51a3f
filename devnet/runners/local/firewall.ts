import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { SpinNodeError } from "../../../base/errors.ts";
import { findExecutable } from "../../../base/executable.ts";
import type { Context } from "../../context.ts";
import { readRecord } from "../../state/record.ts";

const NEEDS = "Partitions are nftables rules";

/** Whether nft goes through sudo: when Docker does, or when the partition was made that way. */
export function firewallNeedsSudo({ layout, dockerWithSudo }: Context): boolean {
  const record = readRecord(layout);
  return process.getuid?.() !== 0 && Boolean(dockerWithSudo || record?.engine?.sudo || record?.partitionWithSudo);
}

/** Hands `rules` to this machine's nft, which applies all or none. With `checkOnly` it changes nothing. */
export async function applyRules(context: Context, rules: string, checkOnly = false): Promise<void> {
  const { variables } = context;
  if (process.platform !== "linux") {
    throw refusal(`${NEEDS}, which only Linux has. Use a Linux machine or VM, or \`spin-node pause\` instead.`);
  }
  // An ordinary user's PATH often lacks the sbin folders.
  const nft = findExecutable("nft", `${variables.PATH ?? ""}:/usr/sbin:/sbin`);
  if (!nft) throw refusal(`${NEEDS}, and nft is not installed. Install the nftables package.`);
  const withSudo = firewallNeedsSudo(context);
  const args = [...(checkOnly ? ["--check"] : []), "--file", "-"];
  const child = spawn(withSudo ? "sudo" : nft, withSudo ? [nft, ...args] : args, {
    env: { ...variables, LC_ALL: "C" },
    stdio: ["pipe", "ignore", "pipe"],
  });
  child.stdin.on("error", () => {}).end(rules);
  const [[exitCode], stderr] = await Promise.all([once(child, "close"), text(child.stderr)]).catch((error) => {
    throw refusal(`${NEEDS}, and ${withSudo ? "sudo" : nft} cannot be run (${error.code}). Run the command as root.`);
  });
  if (exitCode === 0) return;
  const complaint = stderr.trim().split("\n")[0] ?? "";
  if (withSudo && !/Error:/.test(stderr)) {
    throw refusal(`${NEEDS}, and sudo would not run nft (${complaint}). Allow it, or run the command as root.`);
  }
  if (/not permitted|permission denied|must be root/i.test(stderr)) {
    const fix = "Run the command as root, or pass --dockerWithSudo to run nft through sudo.";
    throw refusal(`${NEEDS}, and changing those takes the CAP_NET_ADMIN privilege. ${fix}`);
  }
  throw new SpinNodeError("tool-failed", `nft failed: ${complaint}. Check that this kernel has nf_tables.`);
}

const refusal = (message: string): SpinNodeError => new SpinNodeError("permission-denied", message);

import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { messageOf } from "../../../base/errors.ts";
import { findExecutable } from "../../../base/executable.ts";
import type { Context } from "../../context.ts";
import type { Examination } from "../runner.ts";
import type { CheckResult } from "../shared/check-result.ts";
import { failure, ok, skipped, warning } from "../shared/check-result.ts";
import { ANSIBLE_FIX } from "./hosts/playbook.ts";

/** The oldest that the playbooks are tested with. */
const ANSIBLE_CORE = [2, 14] as const;

export function examineRemotely(context: Context): Examination {
  const elsewhere = skipped("The nodes run on other hosts.");
  const ansible = checkAnsible(context);
  const checks = { images: elsewhere, binaries: elsewhere, ports: elsewhere, ansible, "core-pattern": elsewhere };
  return { plan: [], mayNeedEngine: false, checks };
}

export async function checkAnsible({ variables, signal }: Context): Promise<CheckResult> {
  const program = findExecutable("ansible-playbook", variables.PATH);
  if (!program) return failure("ansible-playbook is not on PATH.", ANSIBLE_FIX);
  if (!findExecutable("ssh", variables.PATH))
    return failure("ssh is not on PATH.", "Install your system's OpenSSH client.");
  try {
    const { stdout } = await promisify(execFile)(program, ["--version"], { env: variables, signal, timeout: 60_000 });
    const [version = "of an unknown version", major = 0, minor = 0] = /(\d+)\.(\d+)[\w.]*/.exec(stdout) ?? [];
    const isOld = (Number(major) - ANSIBLE_CORE[0] || Number(minor) - ANSIBLE_CORE[1]) < 0;
    return isOld
      ? warning(
          `ansible-core ${version} is older than ${ANSIBLE_CORE.join(".")}, which the playbooks are tested with.`,
          ANSIBLE_FIX,
        )
      : ok(`ansible-core ${version}, and ssh.`);
  } catch (error) {
    signal?.throwIfAborted();
    return failure(`${program} does not run: ${messageOf(error).trim().split("\n").at(-1)}`, ANSIBLE_FIX);
  }
}

import { findExecutable } from "../../../base/executable.ts";
import { runProgram } from "../../../base/run-program.ts";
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
  const options = { env: variables, signal, timeoutMs: 60_000 };
  const { exitCode, stdout, output } = await runProgram(program, ["--version"], options);
  if (exitCode !== 0) return failure(`${program} does not run: ${output.trim().split("\n").at(-1)}`, ANSIBLE_FIX);
  const [version = "of an unknown version", major = 0, minor = 0] = /(\d+)\.(\d+)[\w.]*/.exec(stdout) ?? [];
  const isOld = (Number(major) - ANSIBLE_CORE[0] || Number(minor) - ANSIBLE_CORE[1]) < 0;
  if (!isOld) return ok(`ansible-core ${version}, and ssh.`);
  const oldest = ANSIBLE_CORE.join(".");
  return warning(`ansible-core ${version} is older than ${oldest}, which the playbooks are tested with.`, ANSIBLE_FIX);
}

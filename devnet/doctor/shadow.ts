import { SpinNodeError } from "../../base/errors.ts";
import { findExecutable } from "../../base/executable.ts";
import { runProgram } from "../../base/run-program.ts";
import type { Context } from "../context.ts";
import { type CheckResult, ok, skipped, warning } from "../runners/shared/check-result.ts";

export interface Shadow {
  readonly path: string;
  readonly version: string;
}

type Machine = Pick<NodeJS.Process, "platform" | "arch">;

const OLDEST = { major: 3, minor: 3 };
const VERSION_TIMEOUT_MS = 30_000;
const INSTALL = `Build Shadow ${OLDEST.major}.${OLDEST.minor} or later (https://shadow.github.io), then put it on PATH or name it with SHADOW_BINARY.`;

/** `SHADOW_BINARY`, else `shadow` on `PATH`. Throws unless it runs here and is new enough. */
export async function requireShadow(
  { variables, cwd, signal }: Pick<Context, "variables" | "cwd" | "signal">,
  { platform, arch }: Machine = process,
): Promise<Shadow> {
  if (platform !== "linux" || arch !== "x64") {
    throw new SpinNodeError("binary-missing", {
      reason: `The Shadow simulator needs Linux on x86-64, and this is ${platform === "darwin" ? "macOS" : platform} on ${arch}.`,
      fix: "Simulate on such a machine, or in CI.",
    });
  }
  const named = variables.SHADOW_BINARY;
  const path = findExecutable(named || "shadow", variables.PATH, cwd);
  if (!path) {
    const reason = named
      ? `SHADOW_BINARY names ${named}, which is missing or not executable.`
      : "The Shadow simulator is not on PATH.";
    throw new SpinNodeError("binary-missing", { reason, fix: INSTALL });
  }
  const { output } = await runProgram(path, ["--version"], { env: variables, signal, timeoutMs: VERSION_TIMEOUT_MS });
  const [, version, major, minor] = /^Shadow ((\d+)\.(\d+)\S*)/im.exec(output) ?? [];
  if (!version) {
    const answer = output.trim().split("\n")[0] || "nothing";
    const reason = `${path} does not give a version of the Shadow simulator. It answers --version with: ${answer}`;
    throw new SpinNodeError("tool-failed", { reason, fix: INSTALL });
  }
  if ((Number(major) - OLDEST.major || Number(minor) - OLDEST.minor) < 0)
    throw new SpinNodeError("tool-failed", { reason: `${path} is Shadow ${version}, which is too old.`, fix: INSTALL });
  return { path, version };
}

/** A start does not need Shadow, so this is never an error. It warns only about one that is there, or was named. */
export async function checkShadow(context: Context, machine?: Machine): Promise<CheckResult> {
  try {
    const { path, version } = await requireShadow(context, machine);
    return ok(`Shadow ${version} at ${path}.`);
  } catch (error) {
    if (!(error instanceof SpinNodeError) || error.code === "aborted") throw error;
    const isAbsent = error.code === "binary-missing" && !context.variables.SHADOW_BINARY;
    return isAbsent
      ? skipped(`${error.reason} Only \`simulate\` needs it.`)
      : warning(error.reason, error.fix ?? INSTALL);
  }
}

import { createHash, randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { PARTIAL } from "../../../base/atomic-file.ts";
import { SpinNodeError } from "../../../base/errors.ts";
import { findExecutable } from "../../../base/executable.ts";
import { templateFile } from "../../../base/package-paths.ts";
import { runProgram } from "../../../base/run-program.ts";
import { listed } from "../../../base/wording.ts";
import type { Context } from "../../../devnet/context.ts";
import { keyCacheDirFor } from "../../../devnet/genesis/key-settings.ts";

const SOURCE = templateFile("simulation/quic-preload.c");
const COMPILERS = ["cc", "gcc", "clang"];

/** The name has a hash of the source, so that a library from an older release is never used. */
export function preloadPath({ variables }: Pick<Context, "variables">): string {
  const hash = createHash("sha256").update(readFileSync(SOURCE)).digest("hex").slice(0, 12);
  return join(dirname(keyCacheDirFor(variables)), "shadow", `quic-preload-${hash}.so`);
}

/** Compiles the library for Rust's QUIC, unless the cache has it. `clients` are those that need it. */
export async function ensurePreload(context: Context, clients: readonly string[]): Promise<void> {
  const { variables, cwd, signal, reporter } = context;
  const path = preloadPath(context);
  if (existsSync(path)) return;
  // As for make, CC may hold arguments too.
  const [named, ...flags] = variables.CC?.split(/\s+/).filter(Boolean) ?? [];
  const candidates = named ? [named] : COMPILERS;
  const compiler = candidates.map((name) => findExecutable(name, variables.PATH, cwd)).find(Boolean);
  const fix = "Install a C compiler with the C library's headers (on Debian: gcc and libc6-dev), or name one with CC.";
  if (!compiler) {
    const reason = `A small library must be compiled once for ${listed(clients)} to run under Shadow, and there is no ${listed(candidates, "or")}.`;
    throw new SpinNodeError("binary-missing", { reason, fix });
  }
  mkdirSync(dirname(path), { recursive: true });
  const draft = join(dirname(path), PARTIAL + randomUUID());
  try {
    const args = [...flags, "-shared", "-fPIC", "-O2", "-o", draft, SOURCE];
    const { exitCode, output } = await runProgram(compiler, args, { env: variables, signal });
    if (exitCode !== 0)
      throw new SpinNodeError("tool-failed", {
        reason: `${compiler} could not compile ${SOURCE}:\n${output.trim()}`,
        fix,
      });
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
  reporter.info(`Compiled ${path} for ${listed(clients)}`);
}

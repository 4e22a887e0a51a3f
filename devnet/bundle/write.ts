import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { text } from "node:stream/consumers";
import { messageOf, SpinNodeError } from "../../base/errors.ts";
import type { Context } from "../context.ts";
import { recordFile } from "../state/record.ts";
import { collectFiles } from "./contents.ts";

export const DEFAULT_TAIL = 100_000;
const TOP_FOLDER = "spin-node-bundle";
const ARCHIVE = "bundle.tar.gz";

export interface Bundle {
  readonly file: string;
  readonly bytes: number;
  readonly files: readonly string[];
  /** What is missing, and why. */
  readonly notes: readonly string[];
}

/** Writes the archive for a bug report to the absolute path `file`, where it appears whole or not at all. */
export async function writeBundle(context: Context, file: string, tail = DEFAULT_TAIL): Promise<Bundle> {
  const { layout } = context;
  if (!/\.(tar\.gz|tgz)$/.test(file) || statSync(file, { throwIfNoEntry: false })?.isDirectory()) {
    const fix = "Name a file that ends in .tar.gz or .tgz.";
    throw new SpinNodeError("invalid-usage", { reason: `The bundle cannot be written to ${file}.`, fix });
  }
  if (!existsSync(layout.configFile) && !existsSync(recordFile(layout))) {
    const fix = "Name another with NETWORK_DIR or --network-dir.";
    throw new SpinNodeError("invalid-usage", { reason: `${layout.networkDir} is not a network folder.`, fix });
  }
  mkdirSync(dirname(file), { recursive: true });
  const tempDir = mkdtempSync(join(dirname(file), `.${basename(file)}-`));
  try {
    const files = new Set<string>();
    const notes = await collectFiles(context, tail, (path, content) => {
      const target = join(tempDir, TOP_FOLDER, path);
      mkdirSync(dirname(target), { recursive: true });
      appendFileSync(target, content);
      files.add(path);
    });
    await pack(context, tempDir);
    renameSync(join(tempDir, ARCHIVE), file);
    return { file, bytes: statSync(file).size, files: [...files].sort(), notes };
  } finally {
    rmSync(tempDir, { recursive: true, force: true });
  }
}

async function pack({ variables, signal }: Context, tempDir: string): Promise<void> {
  const tar = spawn("tar", ["-czf", ARCHIVE, TOP_FOLDER], {
    cwd: tempDir,
    // macOS would add a file of attributes for each file.
    env: { PATH: variables.PATH, COPYFILE_DISABLE: "1" },
    stdio: ["ignore", "ignore", "pipe"],
    signal,
  });
  const [[exitCode], errorOutput] = await Promise.all([once(tar, "close"), text(tar.stderr)]).catch((error) => {
    signal?.throwIfAborted();
    throw new SpinNodeError("tool-failed", {
      reason: `tar could not be started (${messageOf(error)}).`,
      fix: "Install it.",
    });
  });
  if (exitCode !== 0) throw new SpinNodeError("tool-failed", `tar failed: ${errorOutput.trim()}`);
}

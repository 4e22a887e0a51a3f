import { appendFileSync, existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { SpinNodeError } from "../../base/errors.ts";
import { runProgram } from "../../base/run-program.ts";
import type { Context } from "../context.ts";
import { recordFile } from "../state/record-file.ts";
import { collectFiles } from "./contents.ts";
import type { AddFile } from "./logs.ts";
import { addTriage } from "./triage.ts";

export const DEFAULT_TAIL = 100_000;
const TOP_FOLDER = "spin-node-bundle";
const ARCHIVE = "bundle.tar.gz";

export interface Bundle {
  readonly file: string;
  readonly bytes: number;
  readonly files: readonly string[];
  /** What is missing, and why. */
  readonly notes: readonly string[];
  /** What its logs show, in a few lines. */
  readonly logSummary: string;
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
    const addFile: AddFile = (path, content) => {
      const target = join(tempDir, TOP_FOLDER, path);
      mkdirSync(dirname(target), { recursive: true });
      appendFileSync(target, content);
      files.add(path);
    };
    const notes = await collectFiles(context, tail, addFile);
    const logSummary = await addTriage(context, join(tempDir, TOP_FOLDER), addFile);
    await pack(context, tempDir);
    renameSync(join(tempDir, ARCHIVE), file);
    return { file, bytes: statSync(file).size, files: [...files].sort(), notes, logSummary };
  } finally {
    rmSync(tempDir, { recursive: true, force: true });
  }
}

async function pack({ variables, signal }: Context, tempDir: string): Promise<void> {
  // Without COPYFILE_DISABLE, macOS adds a file of attributes for each file.
  const env = { PATH: variables.PATH, COPYFILE_DISABLE: "1" };
  const tar = await runProgram("tar", ["-czf", ARCHIVE, TOP_FOLDER], { cwd: tempDir, env, signal });
  if (tar.startError)
    throw new SpinNodeError("tool-failed", {
      reason: `tar could not be started (${tar.startError}).`,
      fix: "Install it.",
    });
  if (tar.exitCode !== 0) throw new SpinNodeError("tool-failed", `tar failed: ${tar.stderr.trim()}`);
}

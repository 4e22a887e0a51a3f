import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { PARTIAL } from "../../../base/atomic-file.ts";
import { SpinNodeError } from "../../../base/errors.ts";
import type { KeyForm, KeyRole } from "../../../config/file-names.ts";
import type { Tool } from "../../tools/tool.ts";
import { missingKeyProblems } from "../check/check.ts";
import { endSlotOfSet, inspectSet } from "../check/find-keys.ts";
import { formatKeyProblem } from "../check/problems.ts";
import { idsOf, type KeyKind, type KeyPair, type SetLabel } from "../key.ts";
import { openFolder, readSecretKey } from "../store/folder.ts";

export interface KeyTool {
  readonly tool: Tool;
  readonly dialect: "hash-sig-cli" | "keygen";
}

export interface ToolRun extends KeyTool {
  /** The scratch folder goes in here. */
  readonly dir: string;
  readonly count: number;
  readonly activeEpoch: number;
  readonly signal?: AbortSignal;
}

/** What one run of a tool made. Its validators are numbered from 0. */
export interface Batch {
  readonly kind: KeyKind;
  readonly form: KeyForm;
  readonly label: SetLabel;
  /** The first slot that one of the keys can no longer sign. */
  readonly endSlot: number;
  pair(position: number, role: KeyRole): KeyPair;
}

function argumentsFor({ dialect, count, activeEpoch }: ToolRun, outputDir: string): string[] {
  const flags = [
    "--num-validators",
    `${count}`,
    "--log-num-active-epochs",
    `${activeEpoch}`,
    "--output-dir",
    outputDir,
  ];
  return dialect === "keygen" ? ["keygen", ...flags] : ["generate", ...flags, "--export-format", "ssz"];
}

/** The tools cannot add to a set and do not write atomically, so they write to a scratch folder, and `use` copies from it. */
export async function withToolBatch(run: ToolRun, use: (batch: Batch) => void): Promise<void> {
  const workDir = mkdtempSync(join(run.dir, PARTIAL));
  try {
    mkdirSync(join(workDir, "keys"));
    await run.tool.run({ workDir, args: (dir) => argumentsFor(run, `${dir}/keys`), signal: run.signal });
    use(await readBatch(run, join(workDir, "keys")));
  } finally {
    rmSync(workDir, { recursive: true, force: true });
  }
}

async function readBatch({ tool, count }: ToolRun, dir: string): Promise<Batch> {
  const refuse = (cause: string): never => {
    throw new SpinNodeError("tool-failed", {
      reason: `${tool.name} did not make usable keys: ${cause}.`,
      fix: "Try another release of it, or --generator builtin.",
    });
  };
  const folder = await openFolder(dir).catch(() => refuse("its manifest cannot be read"));
  const { manifest } = folder;
  if (!manifest) return refuse("it wrote no manifest");
  const inspected = inspectSet(folder, idsOf(Array(count).keys(), manifest.form));
  const [problem] = [...inspected.problems, ...missingKeyProblems(folder, inspected)];
  if (problem) refuse(formatKeyProblem(problem).replace(`${dir}/`, ""));
  return {
    kind: inspected.kind,
    form: manifest.form,
    label: manifest.label,
    endSlot: endSlotOfSet(folder, inspected) ?? Number.POSITIVE_INFINITY,
    pair(position, role) {
      const key = inspected.keys.find((each) => each.index === position && each.role === role);
      if (!key) return refuse(`it made no ${role} key`);
      return { publicKey: Buffer.from(key.publicKey, "hex"), secretKey: readSecretKey(join(dir, key.file)) };
    },
  };
}

import { stripVTControlCharacters } from "node:util";
import { SpinNodeError } from "../../base/errors.ts";
import { listed } from "../../base/wording.ts";
import type { Launch, LaunchRequest } from "../launch.ts";
import { commandOf, type ShellCommand } from "./shell-command.ts";
import { scriptInput, type WordLists } from "./shell-input.ts";
import { BadCommand } from "./shell-report.ts";
import { runScript } from "./shell-run.ts";
import { type Workspace, withWorkspace } from "./shell-workspace.ts";
import { passesSubnetIds } from "./undeclared.ts";
import { watchWrites } from "./written-files.ts";

const SHOWN_LINES = 10;

/** Sources a script for one node. Each list in `wordLists` becomes a variable that holds those words, quoted. */
export function sourceScript(file: string, request: LaunchRequest, wordLists: WordLists = {}): Promise<Launch> {
  return withWorkspace(file, request, (workspace) => sourceIn(workspace, file, request, wordLists));
}

async function sourceIn(
  workspace: Workspace,
  file: string,
  request: LaunchRequest,
  wordLists: WordLists,
): Promise<Launch> {
  const { node } = request;
  const written = watchWrites(workspace, node.name);
  const run = await runScript(scriptInput(workspace, request, wordLists), workspace, request);
  const hideKey = (text: string): string => text.replaceAll(node.privkey, "<privkey>");
  const printed = lastLines(hideKey(workspace.restorePaths(run.output)));
  const pluginError = (reason: string, fix?: string): SpinNodeError =>
    new SpinNodeError("invalid-plugin", {
      reason: `${file}: for ${node.name}, ${hideKey(reason)}${printed && `\nIt printed:${printed}`}`,
      fix,
    });
  if ("failure" in run) throw pluginError(run.failure.reason, run.failure.fix);

  // A plan gets printed, so it must not hold the p2p key.
  const shown = request.genesisTime === undefined ? hideKey : (text: string): string => text;
  let command: ShellCommand;
  try {
    command = commandOf(run.report, request, workspace);
  } catch (error) {
    throw error instanceof BadCommand ? pluginError(workspace.restorePaths(error.reason), error.fix) : error;
  }
  const { files, notCopied } = written();
  const warnings = [
    printed && `${file} printed:${printed}`,
    command.ignored.length > 0 && `${file}: ${listed(command.ignored)} in node_docker will be ignored.`,
    !request.isOnThisMachine &&
      notCopied.length > 0 &&
      `${file} wrote ${listed(notCopied)}, which will not reach ${node.name}. Only text files in $dataDir/$item go to a remote host.`,
  ];
  return {
    program: command.program,
    args: command.args.map(shown),
    env: mapValues(command.env, shown),
    files: mapValues(files, shown),
    extraPorts: [],
    joinsAllSubnets: passesSubnetIds(command.args),
    warnings: warnings.flatMap((warning) => warning || []),
  };
}

function mapValues(record: Readonly<Record<string, string>>, map: (value: string) => string): Record<string, string> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value)]));
}

/** Indented, each after a line break. */
function lastLines(output: string): string {
  const lines = stripVTControlCharacters(output)
    .split(/[\r\n]+/)
    .filter((line) => line.trim());
  return lines
    .slice(-SHOWN_LINES)
    .map((line) => `\n  ${line}`)
    .join("");
}

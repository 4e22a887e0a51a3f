import { stripVTControlCharacters } from "node:util";
import { SpinNodeError } from "../../base/errors.ts";
import { listed } from "../../base/wording.ts";
import { DEFAULT_SECONDS_PER_SLOT } from "../../config/choices.ts";
import type { Client, Launch, LaunchRequest } from "../launch.ts";
import { fixedSlotTimeError } from "../support/launch-errors.ts";
import { withOverrides } from "../support/overrides.ts";
import { readPlugin } from "./read-plugin.ts";
import { commandOf, type ShellCommand } from "./shell-command.ts";
import { BadCommand } from "./shell-report.ts";
import { runScript } from "./shell-run.ts";
import { type Workspace, withWorkspace } from "./shell-workspace.ts";
import { passesSubnetIds } from "./undeclared.ts";
import { watchWrites } from "./written-files.ts";

const SHOWN_LINES = 10;

/** A lean-quickstart `<client>-cmd.sh`. It inherits the declarations of the built-in module that it replaces. */
export async function shellClient(name: string, file: string, builtIn: Client | undefined): Promise<Client> {
  const source = await readPlugin(file);
  if (source.includes("\r\n")) {
    const reason = `${file}: it has CRLF line ends, which bash cannot read.`;
    throw new SpinNodeError("invalid-plugin", { reason, fix: "Save it with LF." });
  }
  const isStandIn = builtIn?.isStandIn ?? false;
  const readsSlotTime = isStandIn || source.includes("secondsPerSlot");
  return {
    name,
    origin: file,
    overridesBuiltIn: builtIn !== undefined,
    isStandIn,
    needsAllKeys: builtIn?.needsAllKeys ?? false,
    rejoinSeconds: builtIn?.rejoinSeconds ?? 0,
    api: builtIn?.api ?? {},
    async launch(request) {
      const { secondsPerSlot } = request.network;
      const mayIgnoreSlotTime = secondsPerSlot !== DEFAULT_SECONDS_PER_SLOT && !readsSlotTime;
      if (mayIgnoreSlotTime && builtIn) throw fixedSlotTimeError(request);
      const launch = await withWorkspace(file, request, (workspace) => sourceScript(file, workspace, request));
      const warning = `${file} does not read $secondsPerSlot. Unless its client finds the slot time itself, it will not keep ${secondsPerSlot}-second slots.`;
      return withOverrides(
        { ...launch, warnings: [...launch.warnings, ...(mayIgnoreSlotTime ? [warning] : [])] },
        request,
      );
    },
  };
}

async function sourceScript(file: string, workspace: Workspace, request: LaunchRequest): Promise<Launch> {
  const { node } = request;
  const written = watchWrites(workspace, node.name);
  const run = await runScript(workspace, request);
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

import { stripVTControlCharacters } from "node:util";
import { SpinNodeError } from "../../base/errors.ts";
import { listed } from "../../base/wording.ts";
import { DEFAULT_SECONDS_PER_SLOT } from "../../config/choices.ts";
import type { Client, Launch, LaunchRequest } from "../launch.ts";
import { withOverrides } from "../support/overrides.ts";
import { fixedSlotTime } from "../support/refusals.ts";
import { readPlugin } from "./read-plugin.ts";
import { commandOf, type ShellCommand } from "./shell-command.ts";
import { BadCommand } from "./shell-report.ts";
import { runScript } from "./shell-run.ts";
import { type Workspace, withWorkspace } from "./shell-workspace.ts";
import { passesSubnetIds } from "./undeclared.ts";
import { watchWrites } from "./written-files.ts";

const SHOWN_LINES = 10;

/** A lean-quickstart `<client>-cmd.sh`. A script declares no quirks, so it has those of the built-in that it replaces. */
export async function shellClient(name: string, file: string, builtIn: Client | undefined): Promise<Client> {
  const source = await readPlugin(file);
  if (source.includes("\r\n")) {
    throw new SpinNodeError(
      "invalid-plugin",
      `${file}: it has CRLF line ends, which bash cannot read. Save it with LF.`,
    );
  }
  const isStandIn = builtIn?.isStandIn ?? false;
  const heedsSlotTime = isStandIn || source.includes("secondsPerSlot");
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
      const isSlotTimeInDoubt = secondsPerSlot !== DEFAULT_SECONDS_PER_SLOT && !heedsSlotTime;
      if (isSlotTimeInDoubt && builtIn) throw fixedSlotTime(request);
      const launch = await withWorkspace(file, request, (workspace) => sourceScript(file, workspace, request));
      const doubt = `${file} does not read $secondsPerSlot. Unless its client finds the slot time itself, it will not keep ${secondsPerSlot}-second slots.`;
      return withOverrides(
        { ...launch, warnings: [...launch.warnings, ...(isSlotTimeInDoubt ? [doubt] : [])] },
        request,
      );
    },
  };
}

async function sourceScript(file: string, workspace: Workspace, request: LaunchRequest): Promise<Launch> {
  const { node } = request;
  const written = watchWrites(workspace, node.name);
  const run = await runScript(workspace, request);
  const hide = (text: string): string => text.replaceAll(node.privkey, "<privkey>");
  const printed = lastLines(hide(workspace.realText(run.output)));
  const broken = (cause: string): SpinNodeError =>
    new SpinNodeError(
      "invalid-plugin",
      `${file}: for ${node.name}, ${hide(cause)}${printed && `\nIt printed:${printed}`}`,
    );
  if ("failure" in run) throw broken(`the script ${run.failure}`);

  // A plan gets printed, so it must not hold the p2p key.
  const shown = request.genesisTime === undefined ? hide : (text: string): string => text;
  let command: ShellCommand;
  try {
    command = commandOf(run.report, request, workspace);
  } catch (error) {
    throw error instanceof BadCommand ? broken(workspace.realText(error.message)) : error;
  }
  const { files, leftBehind } = written();
  const warnings = [
    printed && `${file} printed:${printed}`,
    command.ignored.length > 0 && `${file}: ${listed(command.ignored)} in node_docker will be ignored.`,
    !request.isOnThisMachine &&
      leftBehind.length > 0 &&
      `${file} wrote ${listed(leftBehind)}, which will not reach ${node.name}. Only text files in $dataDir/$item go to a remote host.`,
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

import { dirname } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { RunMode } from "../../config/choices.ts";
import type { ClientDefinition, DockerOptions } from "../define-client.ts";
import type { Client, Launch, LaunchRequest, Program } from "../launch.ts";
import { clientNode } from "../support/client-node.ts";
import { argumentsOf, launchFromDefinition, moduleClient } from "../support/module-client.ts";
import { overriddenMode, withOverrides } from "../support/overrides.ts";
import { shippedPrograms } from "./shipped-script.ts";
import { sourceScript } from "./source-script.ts";

/** Variables that spin-node exports to every script. A binary inherits them, but they are not edits. */
const GIVEN_VARIABLES = /^(aggregateSubnetIds$|checkpoint_sync_url$|HASH_SIG_)/;

const nameOf = (program: Program): string => (program.mode === "docker" ? program.image : program.command);

/** A built-in client whose shipped script was edited: the module, with the edits on top. */
export function editedClient(definition: ClientDefinition, file: string): Client {
  return {
    ...moduleClient(definition, { origin: file, overridesBuiltIn: true }),
    launch: async (request) => withOverrides(await launchEdited(definition, file, request), request),
  };
}

async function launchEdited(definition: ClientDefinition, file: string, request: LaunchRequest): Promise<Launch> {
  const { node } = request;
  const moduleArgs = (mode: RunMode): string[] => argumentsOf(definition, clientNode(request, mode));
  const chosenMode = overriddenMode(node.overrides) ?? definition.fromVariables?.(request.variables).mode;
  // Without the tag and the other overrides, the result shows what the script itself says.
  const script = await sourceScript(
    file,
    { ...request, tag: undefined, node: { ...node, overrides: { mode: chosenMode } } },
    { module_docker_args: moduleArgs("docker"), module_binary_args: moduleArgs("binary") },
  );
  const { mode } = script.program;
  const named = nameOf(script.program);
  const isOtherProgram = named !== shippedPrograms(definition, dirname(dirname(file)))[mode];
  const options = script.program.mode === "docker" ? script.program.options : {};
  const launch = launchFromDefinition(
    {
      ...definition,
      ...(isOtherProgram && (mode === "docker" ? { images: named } : { binary: named })),
      docker: mergeOptions(definition.docker ?? {}, options),
    },
    { ...request, node: { ...node, overrides: { ...node.overrides, mode } } },
  );

  const hasEffect =
    isOtherProgram ||
    mode !== (chosenMode ?? "docker") ||
    !isDeepStrictEqual(script.args, moduleArgs(mode)) ||
    Object.keys({ ...options, ...script.files }).length > 0 ||
    Object.keys(script.env).some((name) => !GIVEN_VARIABLES.test(name));
  const used = nameOf(launch.program);
  const warnings = [
    !hasEffect && `${file} was edited, but the edit does not change the command of ${node.client} in ${mode} mode.`,
    isOtherProgram &&
      used !== named &&
      `${file} names ${named}, but a flag, the config or a variable names ${used}, which runs instead.`,
  ];
  return {
    ...launch,
    args: script.args,
    env: { ...launch.env, ...script.env },
    files: { ...launch.files, ...script.files },
    joinsAllSubnets: launch.joinsAllSubnets || script.joinsAllSubnets,
    warnings: [...launch.warnings, ...script.warnings, ...warnings.flatMap((warning) => warning || [])],
  };
}

/** The module's security options stay, since its client does not run without them. */
function mergeOptions(own: DockerOptions, added: DockerOptions): DockerOptions {
  const securityOpt = [...new Set([...(own.securityOpt ?? []), ...(added.securityOpt ?? [])])];
  return { ...own, ...added, ...(securityOpt.length > 0 && { securityOpt }) };
}

import { DEFAULT_SECONDS_PER_SLOT } from "../../config/choices.ts";
import { imageFor } from "../../config/profiles.ts";
import type { Argument, ClientDefinition } from "../define-client.ts";
import type { Client, ContainerProgram, Launch, LaunchRequest, Program } from "../launch.ts";
import { passesSubnetIds } from "../plugins/undeclared.ts";
import { clientNode } from "./client-node.ts";
import { fixedSlotTimeError, noBinaryError, noImageError } from "./launch-errors.ts";
import { overriddenMode, withOverrides, withTag } from "./overrides.ts";

/** A definition, with what only the stand-in needs. */
export interface ModuleDefinition extends ClientDefinition {
  /** Its image is built here, not pulled, and is the default on remote hosts, which have no checkout. */
  readonly standInImage?: () => Pick<ContainerProgram, "image" | "buildContext">;
}

export type ClientOrigin = Pick<Client, "origin" | "overridesBuiltIn">;

export function moduleClient(definition: ModuleDefinition, origin: ClientOrigin): Client {
  return {
    name: definition.name,
    ...origin,
    isStandIn: definition.standInImage !== undefined,
    needsAllKeys: definition.needsAllKeys ?? false,
    rejoinSeconds: definition.rejoinSeconds ?? 0,
    api: definition.api ?? {},
    launch: async (request) => withOverrides(launchFromDefinition(definition, request), request),
  };
}

function launchFromDefinition(definition: ModuleDefinition, request: LaunchRequest): Launch {
  if (!definition.anySlotTime && request.network.secondsPerSlot !== DEFAULT_SECONDS_PER_SLOT) {
    throw fixedSlotTimeError(request);
  }
  const program = chooseProgram(definition, request);
  const node = clientNode(request, program.mode);
  const env = Object.entries(definition.env?.(node) ?? {}).filter(([, value]) => value !== undefined);
  const args = definition.args(node).flatMap(wordsOf);
  return {
    program,
    args,
    env: Object.fromEntries(env.map(([name, value]) => [name, String(value)])),
    files: definition.files?.(node) ?? {},
    links: definition.links?.(node),
    extraPorts: definition.extraPorts?.(node) ?? [],
    joinsAllSubnets: definition.joinsAllSubnets ?? passesSubnetIds(args),
    // Called last, because a plugin's warnings include the unknown fields that the calls above read.
    warnings: (definition.warnings?.(node) ?? []).flatMap((warning) => warning || []),
  };
}

function wordsOf(argument: Argument): string[] {
  if (!argument && argument !== 0) return [];
  if (typeof argument !== "object") return [String(argument)];
  return argument.includes(undefined) ? [] : argument.map(String);
}

function chooseProgram(definition: ModuleDefinition, request: LaunchRequest): Program {
  const { overrides } = request.node;
  const fromVariables = definition.fromVariables?.(request.variables) ?? {};
  const isRemoteStandIn = definition.standInImage && !request.isOnThisMachine;
  const defaultMode = isRemoteStandIn ? "docker" : (definition.mode ?? (definition.images ? "docker" : "binary"));
  if ((overriddenMode(overrides) ?? fromVariables.mode ?? defaultMode) === "binary") {
    const command = overrides.binary || fromVariables.binary || definition.binary;
    if (!command) throw noBinaryError(request);
    return { mode: "binary", command };
  }
  const options = definition.docker ?? {};
  const named = overrides.image || fromVariables.image;
  if (!named && definition.standInImage) return { mode: "docker", ...definition.standInImage(), options };
  const image = named || defaultImage(definition, request);
  if (!image) throw noImageError(request);
  return { mode: "docker", image, options };
}

function defaultImage({ images = {} }: ClientDefinition, request: LaunchRequest): string | undefined {
  const { network, architecture, tag } = request;
  // With a tag, any profile's image is enough, because only its repository is used.
  const entry =
    typeof images === "string" ? images : (imageFor(network.profile, images) ?? (tag && Object.values(images)[0]));
  const image = typeof entry === "object" ? entry[architecture] : entry;
  return image && tag ? withTag(image, tag) : image;
}

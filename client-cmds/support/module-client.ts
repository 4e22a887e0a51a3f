import { imageFor, PROFILES, type Profile } from "../../config/profiles.ts";
import type { Architecture, Argument, ClientDefinition, ClientNode } from "../define-client.ts";
import type { Client, ContainerProgram, Launch, LaunchRequest, Program } from "../launch.ts";
import { passesSubnetIds } from "../plugins/undeclared.ts";
import { clientNode } from "./client-node.ts";
import { noBinaryError, noImageError } from "./launch-errors.ts";
import { overriddenMode, withOverrides, withTag } from "./overrides.ts";
import { checkSlotTime } from "./slot-time.ts";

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
    stopSignal: definition.stopSignal,
    api: definition.api ?? {},
    logs: definition.logs,
    shadow: definition.shadow ?? {},
    launch: async (request) => withOverrides(launchFromDefinition(definition, request), request),
  };
}

export function launchFromDefinition(definition: ModuleDefinition, request: LaunchRequest): Launch {
  checkSlotTime(definition, request);
  const program = chooseProgram(definition, request);
  const node = clientNode(request, program.mode);
  const env = Object.entries(definition.env?.(node) ?? {}).filter(([, value]) => value !== undefined);
  const args = argumentsOf(definition, node);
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

export function argumentsOf(definition: ClientDefinition, node: ClientNode): string[] {
  return definition.args(node).flatMap(wordsOf);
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

function defaultImage(definition: ClientDefinition, { network, architecture, tag }: LaunchRequest): string | undefined {
  const image = imageOf(definition, network.profile, architecture);
  if (!tag) return image;
  // With a tag, any profile's image is enough, because only its repository is used.
  const anyImage = image ?? PROFILES.map((profile) => imageOf(definition, profile, architecture)).find(Boolean);
  return anyImage && withTag(anyImage, tag);
}

export function imageOf(
  { images = {} }: ClientDefinition,
  profile: Profile,
  architecture: Architecture,
): string | undefined {
  const entry = typeof images === "string" ? images : imageFor(profile, images);
  return typeof entry === "object" ? entry[architecture] : entry;
}

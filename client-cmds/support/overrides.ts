import { statSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { PACKAGE_ROOT } from "../../base/package-paths.ts";
import type { RunMode } from "../../config/choices.ts";
import type { Overrides } from "../../config/network.ts";
import type { DockerOptions, Launch, LaunchRequest } from "../launch.ts";
import { passesSubnetIds } from "../plugins/undeclared.ts";
import { CONTAINER_DIRS, keyVariables } from "./client-node.ts";

/** A user who gives only a binary, or only an image, also chooses the mode. */
export function overriddenMode({ mode, image, binary }: Overrides): RunMode | undefined {
  if (mode) return mode;
  if (binary && !image) return "binary";
  return image && !binary ? "docker" : undefined;
}

/** `registry:5000/a/b:old@sha256:…` becomes `registry:5000/a/b:tag`. */
export function withTag(image: string, tag: string): string {
  return `${image.replace(/@.*/, "").replace(/:[^:/]*$/, "")}:${tag}`;
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** A path that does not exist is resolved against the working directory. The runner then reports it. */
function findBinary(binary: string, cwd: string): string {
  if (binary.startsWith("~/")) return join(homedir(), binary.slice(2));
  if (!binary.includes("/")) return binary;
  return [resolve(cwd, binary), resolve(PACKAGE_ROOT, binary)].find(isFile) ?? resolve(cwd, binary);
}

function overriddenOptions(options: DockerOptions, { memoryBytes, cpus, user, platform }: Overrides): DockerOptions {
  // The engine refuses a swap limit below the memory limit, so a new memory limit also drops the client's swap limit.
  const { memorySwapBytes: _, ...withoutSwap } = options;
  return {
    ...(memoryBytes === undefined ? options : { ...withoutSwap, memoryBytes }),
    ...(cpus !== undefined && { cpus }),
    ...(user !== undefined && { user }),
    ...(platform !== undefined && { platform }),
  };
}

/** The last step for modules and shell plugins alike: adds the key variables, then the user's overrides. */
export function withOverrides(launch: Launch, request: LaunchRequest): Launch {
  const { name, overrides } = request.node;
  const { program } = launch;
  const isContainer = program.mode === "docker";
  const limits = {
    memory: overrides.memoryBytes,
    cpus: overrides.cpus,
    user: overrides.user,
    platform: overrides.platform,
  };
  const ignored = Object.entries(limits).filter(([, value]) => !isContainer && value !== undefined);
  return {
    ...launch,
    program: isContainer
      ? { ...program, options: overriddenOptions(program.options, overrides) }
      : { ...program, command: findBinary(program.command, request.cwd) },
    args: [...launch.args, ...(overrides.args ?? [])],
    joinsAllSubnets: launch.joinsAllSubnets || passesSubnetIds(overrides.args),
    env: {
      ...keyVariables(request, (isContainer ? CONTAINER_DIRS : request).configDir),
      ...launch.env,
      ...overrides.env,
    },
    warnings: [
      ...launch.warnings,
      ...ignored.map(([key]) => `${name} runs as a binary, and "${key}" applies only to containers.`),
    ],
  };
}

import { SpinNodeError } from "../../base/errors.ts";
import { DEFAULT_SECONDS_PER_SLOT } from "../../config/choices.ts";
import type { LaunchRequest } from "../launch.ts";

export function noImage({ node, network }: LaunchRequest): SpinNodeError {
  const { client } = node;
  return new SpinNodeError(
    "invalid-usage",
    `No image of ${client} is known for the profile ${network.profile}. Name one with --image ${client}=REF or with "clients: { ${client}: { image: REF } }" in the config, or run a build with --binary ${client}=PATH.`,
  );
}

export function noBinary({ node: { client, name } }: LaunchRequest): SpinNodeError {
  return new SpinNodeError(
    "invalid-usage",
    `${name} is to run as a binary, but no path is known for ${client}. Name one with --binary ${client}=PATH or with "clients: { ${client}: { binary: PATH } }" in the config.`,
  );
}

export function fixedSlotTime({ node, network }: LaunchRequest): SpinNodeError {
  return new SpinNodeError(
    "invalid-usage",
    `${node.client} has ${DEFAULT_SECONDS_PER_SLOT}-second slots and cannot honour secondsPerSlot: ${network.secondsPerSlot}. Remove that line from ${network.file}, or remove ${node.name}.`,
  );
}

import { SpinNodeError } from "../../base/errors.ts";
import type { LaunchRequest } from "../launch.ts";
export function noImageError({ node: { client }, network }: LaunchRequest): SpinNodeError {
  return new SpinNodeError("invalid-usage", {
    reason: `No image of ${client} is known for the profile ${network.profile}.`,
    fix: `Name one with --image ${client}=REF or with "clients: { ${client}: { image: REF } }" in the config, or run a build with --binary ${client}=PATH.`,
  });
}

export function noBinaryError({ node: { client, name } }: LaunchRequest): SpinNodeError {
  return new SpinNodeError("invalid-usage", {
    reason: `${name} should run as a binary, but no path is known for ${client}.`,
    fix: `Name one with --binary ${client}=PATH or with "clients: { ${client}: { binary: PATH } }" in the config.`,
  });
}

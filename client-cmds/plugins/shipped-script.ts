// Each real client has a `<client>-cmd.sh` beside its module, because teams' Makefiles edit that file with sed.
import { createHash } from "node:crypto";
import { DEFAULT_PROFILE } from "../../config/profiles.ts";
import type { ClientDefinition } from "../define-client.ts";
import { imageOf } from "../support/module-client.ts";

const CHECKSUM_LINE = /^# Checksum of the unedited file: (\w+)\n/m;

const checksumOf = (text: string): string => createHash("sha256").update(text).digest("hex").slice(0, 16);

/** The checksum is in the file, so that an unedited copy from another release is recognized too. */
export function isUnedited(source: string): boolean {
  const text = source.replaceAll("\r\n", "\n");
  return CHECKSUM_LINE.exec(text)?.[1] === checksumOf(text.replace(CHECKSUM_LINE, ""));
}

/** Whether a script builds on the module, rather than replacing it. */
export function usesModuleArguments(source: string): boolean {
  return /\bmodule_(docker|binary)_args\b/.test(source);
}

/** The image and the binary that the unedited script names. */
export function shippedPrograms(definition: ClientDefinition, scriptDir: string): { docker?: string; binary: string } {
  return {
    docker: imageOf(definition, DEFAULT_PROFILE, "amd64"),
    binary: definition.binary ? `${scriptDir}/${definition.binary}` : definition.name,
  };
}

/** The teams' patterns replace everything up to the next space, so a space must follow the image. */
export function renderScript(definition: ClientDefinition): string {
  const { docker, binary } = shippedPrograms(definition, "$scriptDir");
  const head = `#!/bin/bash
# Edit this file to change the image, the binary or the mode, or to add arguments (docs/plugins.md).
# All that you leave as it is comes from ${definition.name}-cmd.ts, the image for the profile too.
`;
  const body = `
binary_path="${binary}"

node_binary="$binary_path \\
  $module_binary_args"

node_docker="${docker} \\
  $module_docker_args"

# docker or binary
node_setup="docker"
`;
  return `${head}# Checksum of the unedited file: ${checksumOf(head + body)}\n${body}`;
}

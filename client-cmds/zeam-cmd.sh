#!/bin/bash
# Edit this file to change the image, the binary or the mode, or to add arguments (docs/plugins.md).
# All that you leave as it is comes from zeam-cmd.ts, the image for the profile too.
# Checksum of the unedited file: 4f2248a4fda6076b

binary_path="$scriptDir/../zig-out/bin/zeam"

node_binary="$binary_path \
  $module_binary_args"

node_docker="blockblaz/zeam:devnet4 \
  $module_docker_args"

# docker or binary
node_setup="docker"

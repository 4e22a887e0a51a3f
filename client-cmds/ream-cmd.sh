#!/bin/bash
# Edit this file to change the image, the binary or the mode, or to add arguments (docs/plugins.md).
# All that you leave as it is comes from ream-cmd.ts, the image for the profile too.
# Checksum of the unedited file: 55963dd5bbf5793b

binary_path="$scriptDir/../ream/target/release/ream"

node_binary="$binary_path \
  $module_binary_args"

node_docker="ghcr.io/reamlabs/ream:latest-devnet4 \
  $module_docker_args"

# docker or binary
node_setup="docker"

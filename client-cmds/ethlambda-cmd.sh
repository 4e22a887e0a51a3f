#!/bin/bash
# Edit this file to change the image, the binary or the mode, or to add arguments (docs/plugins.md).
# All that you leave as it is comes from ethlambda-cmd.ts, the image for the profile too.
# Checksum of the unedited file: 84a0d5e9c7e9f349

binary_path="$scriptDir/../ethlambda/target/release/ethlambda"

node_binary="$binary_path \
  $module_binary_args"

node_docker="ghcr.io/lambdaclass/ethlambda:devnet4 \
  $module_docker_args"

# docker or binary
node_setup="docker"

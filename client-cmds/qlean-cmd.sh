#!/bin/bash
# Edit this file to change the image, the binary or the mode, or to add arguments (docs/plugins.md).
# All that you leave as it is comes from qlean-cmd.ts, the image for the profile too.
# Checksum of the unedited file: 92016a39e8dfce9b

binary_path="$scriptDir/qlean/build/out/bin/qlean"

node_binary="$binary_path \
  $module_binary_args"

node_docker="qdrvm/qlean-mini:devnet-4-amd64 \
  $module_docker_args"

# docker or binary
node_setup="docker"

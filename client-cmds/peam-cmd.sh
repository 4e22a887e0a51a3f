#!/bin/bash
# Edit this file to change the image, the binary or the mode, or to add arguments (docs/plugins.md).
# All that you leave as it is comes from peam-cmd.ts, the image for the profile too.
# Checksum of the unedited file: 4375bf7cd5f308eb

binary_path="$scriptDir/../Peam/target/release/peam"

node_binary="$binary_path \
  $module_binary_args"

node_docker="ghcr.io/malik672/peam:devnet4 \
  $module_docker_args"

# docker or binary
node_setup="docker"

#!/bin/bash
# Edit this file to change the image, the binary or the mode, or to add arguments (docs/plugins.md).
# All that you leave as it is comes from nlean-cmd.ts, the image for the profile too.
# Checksum of the unedited file: 7175ec092c5c9168

binary_path="$scriptDir/../nlean/artifacts/lean-client/Lean.Client"

node_binary="$binary_path \
  $module_binary_args"

node_docker="ghcr.io/nleaneth/nlean:devnet4 \
  $module_docker_args"

# docker or binary
node_setup="docker"

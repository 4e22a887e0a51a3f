#!/bin/bash
# Edit this file to change the image, the binary or the mode, or to add arguments (docs/plugins.md).
# All that you leave as it is comes from lantern-cmd.ts, the image for the profile too.
# Checksum of the unedited file: 89c37379c78cc6f1

binary_path="$scriptDir/lantern/build/lantern_cli"

node_binary="$binary_path \
  $module_binary_args"

node_docker="bitminemavan/lantern:v0.0.4 \
  $module_docker_args"

# docker or binary
node_setup="docker"

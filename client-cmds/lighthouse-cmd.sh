#!/bin/bash
# Edit this file to change the image, the binary or the mode, or to add arguments (docs/plugins.md).
# All that you leave as it is comes from lighthouse-cmd.ts, the image for the profile too.
# Checksum of the unedited file: c180a76025445842

binary_path="lighthouse"

node_binary="$binary_path \
  $module_binary_args"

node_docker="hopinheimer/lighthouse:latest \
  $module_docker_args"

# docker or binary
node_setup="docker"

#!/bin/bash
# Edit this file to change the image, the binary or the mode, or to add arguments (docs/plugins.md).
# All that you leave as it is comes from gean-cmd.ts, the image for the profile too.
# Checksum of the unedited file: d016a70727796ccf

binary_path="$scriptDir/../gean/bin/gean"

node_binary="$binary_path \
  $module_binary_args"

node_docker="ghcr.io/geanlabs/gean:devnet4 \
  $module_docker_args"

# docker or binary
node_setup="docker"

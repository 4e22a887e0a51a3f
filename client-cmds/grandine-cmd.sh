#!/bin/bash
# Edit this file to change the image, the binary or the mode, or to add arguments (docs/plugins.md).
# All that you leave as it is comes from grandine-cmd.ts, the image for the profile too.
# Checksum of the unedited file: 952208b5c712bf52

binary_path="grandine"

node_binary="$binary_path \
  $module_binary_args"

node_docker="sifrai/lean:devnet-4 \
  $module_docker_args"

# docker or binary
node_setup="docker"

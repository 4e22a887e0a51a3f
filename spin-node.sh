#!/bin/sh
root=$(dirname -- "$0")
node "$root/scripts/build.mjs" --if-stale && exec node "$root/dist/cli/bin/spin-node.js" "$@"

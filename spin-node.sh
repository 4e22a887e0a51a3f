#!/bin/sh
root=$(dirname -- "$0")
# Messages suggest commands, and in a checkout there may be no `spin-node` on PATH.
command -v spin-node >/dev/null || export SPIN_NODE_LAUNCHER="$root/spin-node.sh"
node "$root/scripts/build.mjs" --if-stale && exec node "$root/dist/cli/bin/spin-node.js" "$@"

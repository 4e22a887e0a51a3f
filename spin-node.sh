#!/bin/sh
case $0 in */*) root=${0%/*} ;; *) root=. ;; esac
# Messages suggest commands, and in a checkout there may be no `spin-node` on PATH.
command -v spin-node >/dev/null || export SPIN_NODE_LAUNCHER="$root/spin-node.sh"
program=spin-node
. "$root/scripts/launch.sh"

#!/bin/sh
case $0 in */*) root=${0%/*} ;; *) root=. ;; esac
program=generate-genesis
. "$root/scripts/launch.sh"

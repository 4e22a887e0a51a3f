#!/bin/sh
# Finds out how a firewall rule can recognize a node's packets. It runs where the node runs, as root if possible.
#
#   find TABLE NAME=pid:PID...      a binary, with its children. They move into a cgroup of their own, below their current one
#   find TABLE NAME=cgroup:TEXT...  a container or a systemd unit, whose cgroup has TEXT in its path
#   release TABLE                   moves the binaries back, and removes those cgroups
#
# `find` prints "NAME found", "NAME other-namespace", "NAME cgroup LEVEL PATH", and "NAME udp|tcp LOCAL_PORT REMOTE_PORT"
# with the ports in hex. Processes may end at any moment, so nothing here is an error.
exec 2>/dev/null
action=$1 table=$2
shift 2
cgroups=$(awk '$3 == "cgroup2" && $2 ~ "^/sys/fs/cgroup" { print $2; exit }' /proc/mounts)

processes_of() {
  case $1 in
    cgroup:*) grep -lF -- "${1#*:}" /proc/[0-9]*/cgroup | cut -d/ -f3 ;;
    pid:*) cat /proc/[0-9]*/stat | awk -v leader="${1#*:}" '
      { pid = $1; sub(/.*\) /, ""); parent[pid] = $2; session[pid] = $4 }
      END {
        for (pid in parent)
          for (up = pid; up in parent; up = parent[up])
            if (up == leader || session[up] == leader) { print pid; break }
      }' ;;
  esac
}

cgroup_of() { sed -n 's/^0:://p' "/proc/$1/cgroup"; }

move_to_own_cgroup() {
  current=$(cgroup_of "${1#*:}")
  [ -n "$cgroups" ] && [ -n "$current" ] || return
  own=$cgroups${current%/"$2"}/$2
  [ -d "$own" ] || mkdir "$own" || return
  # Twice, for a child that was born during the first round.
  for _ in 1 2; do
    for pid in $(processes_of "$1"); do echo "$pid" > "$own/cgroup.procs"; done
  done
}

describe() {
  name=${1%%=*} target=${1#*=}
  marker=${target#*:}
  # A socket keeps the cgroup that it was opened in. So move first, and then list the sockets that are open already.
  case $target in pid:*) marker=${table}_$name; move_to_own_cgroup "$target" "$marker" ;; esac
  pids=$(processes_of "$target")
  [ -n "$pids" ] || return
  echo "$name found"
  namespaces=$(for pid in $pids; do readlink "/proc/$pid/ns/net"; done)
  if [ -n "$namespaces" ] && ! echo "$namespaces" | grep -qxF "$(readlink /proc/self/ns/net)"; then
    echo "$name other-namespace"
  fi
  for pid in $pids; do cgroup_of "$pid"; done | grep -F -- "$marker" | sort -u | while read -r path; do
    full=$cgroups$path
    [ -n "$cgroups" ] && [ -d "$full" ] && echo "$name cgroup $(printf %s "$path" | tr -cd / | wc -c) ${full#/sys/fs/cgroup/}"
  done
  sockets=$(for pid in $pids; do ls -l "/proc/$pid/fd"; done | sed -n 's/.*socket:\[\([0-9]*\)\]$/\1/p' | tr '\n' ' ')
  for protocol in udp tcp; do
    cat "/proc/net/$protocol" "/proc/net/${protocol}6" | awk -v sockets=" $sockets" -v start="$name $protocol" '
      index(sockets, " " $10 " ") { sub(/.*:/, "", $2); sub(/.*:/, "", $3); print start, $2, $3 }'
  done
}

release() {
  [ -n "$cgroups" ] || return
  find "$cgroups" -depth -type d -name "${table}_*" | while read -r own; do
    for pid in $(cat "$own/cgroup.procs"); do echo "$pid" > "${own%/*}/cgroup.procs"; done
    rmdir "$own"
  done
}

case $action in
  find) for node in "$@"; do describe "$node"; done ;;
  release) release ;;
esac
exit 0

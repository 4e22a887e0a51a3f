# Sources a <client>-cmd.sh and reports what it set. Written for bash 3.2, which macOS ships.
# $1: a file of assignments, the script's input. It also sets __script, __report, and maybe __mode and __machine.
# Descriptor 3: a pipe from spin-node. The report is NUL-terminated pairs of a kind and a value.

# The watchdog: if the pipe closes before a line arrives, kill the script and all that it started. This also works when
# spin-node itself is killed.
( (read -r _ <&3 || kill -KILL 0) >/dev/null 2>&1 &)
exec 3<&-

source "$1"
set --

# Scripts pick an image by `uname -m`, and the engine may be on another kind of machine.
if [ -n "$__machine" ]; then
  uname() { if [ "$*" = -m ]; then echo "$__machine"; else command uname "$@"; fi; }
fi

source "$__script"
set +euxC
trap - ERR
IFS=$' \t\n'

__pair() { builtin printf '%s\0%s\0' "$1" "$2"; }

[ -n "$__mode" ] || { [ "$node_setup" = binary ] && __mode=binary; } || __mode=docker
if [ "$__mode" = binary ]; then __line=$node_binary; else __line=$node_docker; fi
__line=${__line#"${__line%%[![:space:]]*}"}

{
  __pair mode "$__mode"
  # A word list is split and expanded as a command is, but never run: an operator in it is a syntax error.
  (eval "for __word in $__line"$'\n''do __pair word "$__word"; done') 2>/dev/null || __pair unsplit "$__line"
  for __name in $(compgen -e); do __pair export "$__name=${!__name}"; done
  __pair end ""
} >"$__report"

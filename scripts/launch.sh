# Sourced by the launchers, which set $root and $program. Builds what is out of date, then runs the program.
# shellcheck shell=sh disable=SC2154
node=${SPIN_NODE_NODEJS:-node}
needs="spin-node needs Node.js 20.19 or a later 20, or 22.12 or later"
fix="Install it, or set SPIN_NODE_NODEJS to the path of its node program."

if ! version=$("$node" --version 2>/dev/null); then
  echo "$needs, and cannot run \"$node\". $fix" >&2
  exit 1
fi
case $version in
  v20.19.* | v20.[2-9][0-9].* | v22.1[2-9].* | v22.[2-9][0-9].* | v2[3-9].* | v[3-9][0-9].*) ;;
  *)
    echo "$needs, but \"$node\" is $version. $fix" >&2
    exit 1
    ;;
esac
# npm, and scripts that start with `env node`, must find the same Node.js.
case $node in
  /*) export PATH="${node%/*}:$PATH" ;;
  */*) export PATH="$PWD/${node%/*}:$PATH" ;;
esac

# Node.js undoes what nohup did, so find that out here: under nohup, a shell survives its own SIGHUP.
if { /bin/sh -c 'kill -s HUP $$'; } 2>/dev/null; then
  export SPIN_NODE_HANGUP=ignored
else
  export SPIN_NODE_HANGUP=default
fi

until "$node" "$root/scripts/build.mjs" --if-stale; do
  code=$?
  # For the same reason a closed terminal ends the build, which then starts again.
  [ "$code $SPIN_NODE_HANGUP" = "129 ignored" ] || exit "$code"
done
exec "$node" "$root/dist/cli/bin/$program.js" "$@"

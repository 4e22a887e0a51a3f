# Runs one node on its simulated host. Shadow's own schedule is fixed before the start, but a scenario decides as it
# goes. So this script takes orders from the monitor, and tells it when the node ends.
# Arguments: the monitor as ADDRESS/PORT, the node's name, its data folder, its working directory, and its command line.
exec 3<>"/dev/tcp/$1" || exit
echo "name $2" >&3
data=$3
cd "$4" || exit
shift 4

run() {
  "$@" >>"$data/stdout.log" 2>>"$data/stderr.log" 3>&- &
  echo "started $!" >&3
  wait $!
  echo "ended $?" >&3
}

run "$@" &
while read -r order value pid <&3; do
  case $order in
    signal) kill -s "$value" "$pid" ;;
    restart) run source "$data/.restart.sh" & ;;
  esac
done

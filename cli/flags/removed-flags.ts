import { SpinNodeError } from "../../base/errors.ts";

/** Flags of older versions and side branches of lean-quickstart. It now ignores them, so scripts may still pass them. */
const FIX_BY_FLAG = new Map([
  ["--freshStart", "Write --generateGenesis instead, which starts a new chain and cleans the nodes' data."],
  ["--inTerminal", "Remove it: the nodes run in this terminal unless you pass --popupTerminal."],
  ["--docker-image", "Write --image CLIENT=IMAGE instead."],
  ["--deploy-observability", "Write --prepare instead."],
  ["--stop-all-containers", "Write --stop instead, which stops only this network's containers."],
  ["--setupToolsServer", 'Remove it, and name the host under "tooling" in validator-config.yaml.'],
  ["--randomize", "Remove it, and name the aggregators with --aggregator."],
]);

export function refuseRemovedFlags(args: readonly string[]): void {
  for (const [flag = ""] of args.map((word) => word.split("="))) {
    const fix = FIX_BY_FLAG.get(flag);
    if (fix) throw new SpinNodeError("invalid-usage", { reason: `${flag} is from an older lean-quickstart.`, fix });
  }
}

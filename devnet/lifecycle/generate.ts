import { SpinNodeError } from "../../base/errors.ts";
import type { Network } from "../../config/network.ts";
import type { Genesis } from "../../genesis/files/read.ts";
import type { Context } from "../context.ts";
import type { ChainKeys } from "../genesis/generate.ts";
import { gatherGenesisInputs, refuseNodesOnOldGenesis, writeGenesis } from "../genesis/generate.ts";
import { checkKeyUse } from "../genesis/key-life.ts";
import type { GenesisOptions } from "../plan/start-options.ts";
import { withLock } from "../state/lock.ts";
import { liveNodes } from "../state/observed.ts";
import { readRecord } from "../state/record.ts";
import { observer } from "./observe.ts";
/** For a command that replaces the genesis or its keys, and restarts nothing. */
export async function refuseWhileRunning(context: Context): Promise<void> {
  refuseNodesOnOldGenesis(liveNodes(await observer(context)()));
}

/** Keys and genesis files alone, with no start. */
export async function generateOnly(
  context: Context,
  network: Network,
  options: GenesisOptions,
  publicKeys?: ChainKeys,
): Promise<Genesis> {
  if (options.offset === "auto") {
    const reason = "An offset of auto is chosen from what a start has to do, and this command starts no node.";
    throw new SpinNodeError("invalid-usage", { reason, fix: "Give the offset as a number of seconds." });
  }
  await refuseWhileRunning(context);
  for (const warning of checkKeyUse(context, { network, force: options.keys?.(network).force }))
    context.reporter.warn(warning);
  const genesisInputs = await gatherGenesisInputs(context, network, options, publicKeys);
  const stamp = (): Promise<Genesis> =>
    writeGenesis(context, network, genesisInputs, options, () => refuseWhileRunning(context));
  // A folder from which nothing was ever started gets no data folder, and so no lock.
  return readRecord(context.layout) ? withLock(context, stamp) : stamp();
}

import { SpinNodeError } from "../base/errors.ts";
import { genesisState } from "../genesis/chain/state.ts";
import { readGenesis } from "../genesis/files/read.ts";
import { serveApi } from "./api.ts";
import { logBlocks } from "./block-log-lines.ts";
import { fetchAnchor } from "./checkpoint-sync.ts";
import type { Anchor } from "./consensus/block-tree.ts";
import { Block, describe } from "./consensus/rules.ts";
import type { Flags } from "./flags.ts";
import { SimNode } from "./node.ts";
import { readAddresses } from "./p2p/addresses.ts";
import { splitAddress } from "./p2p/peers.ts";
import { openSocket } from "./p2p/socket.ts";
import { Schedule } from "./schedule.ts";
import { slotLines } from "./slot-log.ts";
import { DataFolder } from "./storage/data-folder.ts";
import { leakMemory, Prover, wasteCpu } from "./traits.ts";
import { ownValidators } from "./validators.ts";

function runSchedule(node: SimNode, now: () => number, secondsPerSlot: number): void {
  const logLine = slotLines(node, secondsPerSlot);
  const schedule = new Schedule(node, now(), (slot) => console.log(logLine(slot)));
  const tick = (): void => {
    const waitMs = (schedule.run(now()) - now()) * secondsPerSlot * 1000;
    // Timers fire before sockets are read. After a delay, setImmediate lets the node read its messages first.
    setTimeout(() => setImmediate(tick), Math.max(Math.ceil(waitMs), 0));
  };
  node.announce();
  tick();
}

/** Checks everything, then runs the node until the process ends. */
export async function run(flags: Flags): Promise<void> {
  const genesis = await readGenesis(flags.genesisDir);
  const validators = await ownValidators(flags.genesisDir, flags.name, genesis.validators);
  const { address, bootnodes } = await readAddresses(flags);
  const { committeeCount = genesis.committeeCount, isAggregator, extraSubnets } = flags;
  if (extraSubnets.some((subnet) => subnet >= committeeCount)) {
    throw new SpinNodeError(
      "invalid-usage",
      `--aggregate-subnet-ids names a subnet above the last, which is ${committeeCount - 1}.`,
    );
  }
  const { types, state, block } = genesisState(genesis);
  const genesisRoot = Block.hashTreeRoot(block);
  // The port comes first: it keeps a second copy of this node out of the data folder.
  const socket = await openSocket(address, flags.sendsFromRandomPort, flags.sendsSmallPackets);
  const data = new DataFolder(flags.dataDir, types, genesisRoot);

  let anchor: Anchor = { state: types.State.toViewDU(state), block: Block.serialize(block) };
  if (flags.checkpointUrl) {
    try {
      anchor = await fetchAnchor(flags.checkpointUrl, types, anchor.state, splitAddress(address).ip);
      console.log(`checkpoint sync: got the finalized state of slot ${anchor.state.slot}`);
    } catch (error) {
      // A container is restarted with its first arguments, when the checkpoint source may be gone.
      if (!(error instanceof SpinNodeError) || !data.hasChain()) throw error;
      console.error(`warning: ${error.message}. Continuing with the stored chain.`);
    }
  }
  const { chain, archive } = data.open(anchor);

  const now = (): number => (Date.now() / 1000 - genesis.genesisTime) / genesis.secondsPerSlot;
  const settings = { genesisRoot, address, bootnodes, validators, committeeCount, isAggregator, extraSubnets };
  const io = { now, send: socket.send, archive, prover: new Prover(flags) };
  const node = new SimNode(chain, { ...settings, makesBadBlocks: flags.makesBadBlocks }, io);
  await serveApi(node, flags, genesis.secondsPerSlot);
  const role = `validators ${validators.join(",") || "none"}${isAggregator ? ", aggregator" : ""}`;
  const start = `head ${describe(chain.head)}, finalized ${chain.finalized.slot}`;
  console.log(`${flags.name} (a stand-in client) on ${address}: ${role}, ${start}`);
  logBlocks(node);
  socket.onDatagram((datagram, from) => node.receive(datagram, from));
  leakMemory(flags, genesis.secondsPerSlot);
  wasteCpu(flags, genesis.secondsPerSlot);
  runSchedule(node, now, genesis.secondsPerSlot);
}

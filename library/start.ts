import { createHash } from "node:crypto";
import { resolve } from "node:path";
import { SpinNodeError } from "../base/errors.ts";
import { isSameProcess, thisProcess } from "../base/processes/process-identity.ts";
import { withSuggestionsFor } from "../base/suggest-command.ts";
import { RUN_MODES } from "../config/choices.ts";
import * as z from "../config/schema/zod.ts";
import { type Context, type Layout, uninterruptible, type Variables } from "../devnet/context.ts";
import { UnsharedFolderError } from "../devnet/docker/host-network.ts";
import type { PreparedStart } from "../devnet/lifecycle/start.ts";
import { prepareStart, startNodes } from "../devnet/lifecycle/start.ts";
import { stopServices } from "../devnet/lifecycle/stop.ts";
import type { StartOptions } from "../devnet/plan/start-options.ts";
import { readRecord } from "../devnet/state/record.ts";
import { readGenesis } from "../genesis/files/read.ts";
import { checkOptions, FLAG, PROGRAMS, type Rules, recordOf, SHARED, TEXT, TEXTS } from "./checks.ts";
import { writeClientNetwork } from "./client-network.ts";
import { contextOf, existingLayout, genesisOptionsOf } from "./context.ts";
import { withErrorCodes } from "./error-codes.ts";
import { publicGenesis } from "./genesis.ts";
import { methodsOf } from "./methods.ts";
import { summaryOf } from "./network.ts";
import { reservePorts } from "./reserve-ports.ts";
import { discardAtExit, discardNetwork, temporaryLayout, temporaryLayoutInHome, withoutFolder } from "./temporary.ts";
import type { Devnet, DevnetOptions } from "./types.ts";

const RULES: Rules<DevnetOptions> = {
  ...SHARED,
  ...PROGRAMS,
  clients: TEXTS,
  config: recordOf("string", "number"),
  networkDir: TEXT,
  mode: z.enum(RUN_MODES),
  clientDirs: TEXTS,
  aggregators: TEXTS,
  checkpointServer: FLAG,
};

/** For spin-node's own experiments. */
export interface DevnetHooks {
  /** The nodes run, and have yet to answer. */
  onLaunched?(): void;
  /** The start has failed, and a temporary folder with the nodes' logs is about to be removed. */
  onFailedStart?(context: Context, error: unknown): Promise<void>;
}

export function startDevnet(options: DevnetOptions, defaultEnv: Variables, hooks: DevnetHooks = {}): Promise<Devnet> {
  return withErrorCodes(options?.signal, async () => {
    checkOptions(options, RULES);
    const { clients, networkDir, config, signal, env = defaultEnv } = options;
    if ((clients === undefined) === (networkDir === undefined))
      throw new SpinNodeError("invalid-usage", 'Give either clients, as in ["sim:4"], or networkDir.');
    if (config && networkDir)
      throw new SpinNodeError("invalid-usage", {
        reason: "The option config only works with clients.",
        fix: "For a network folder, edit its validator-config.yaml.",
      });
    signal?.throwIfAborted();

    if (networkDir) return startIn(existingLayout(networkDir), options, defaultEnv, hooks);
    return startIn(temporaryLayout(env), options, defaultEnv, hooks).catch((error) => {
      // Colima shares only the home folder with its engine.
      if (!(error instanceof UnsharedFolderError)) throw error;
      return startIn(temporaryLayoutInHome(env), options, defaultEnv, hooks);
    });
  });
}

async function startIn(
  layout: Layout,
  options: DevnetOptions,
  defaultEnv: Variables,
  hooks: DevnetHooks,
): Promise<Devnet> {
  const steps: Undo[] = [];
  // A step that fails stays in the list with those before it, so that another call or the reaper can try again.
  const undo = async (): Promise<void> => {
    for (; steps.length > 0; steps.pop()) await steps.at(-1)?.();
  };
  const context = contextOf(layout, options, defaultEnv);
  try {
    return await withSuggestionsFor(layout.networkDir, () => launch(context, options, hooks, steps, undo));
  } catch (error) {
    await hooks.onFailedStart?.(uninterruptible(context), error).catch(() => {});
    await undo().catch(() => {});
    throw options.networkDir ? error : withoutFolder(error, layout);
  }
}

type Undo = () => unknown;

/** For each thing that it does, it adds a function to `steps` that undoes it. */
async function launch(
  given: Context,
  options: DevnetOptions,
  { onLaunched }: DevnetHooks,
  steps: Undo[],
  undo: () => Promise<void>,
): Promise<Devnet> {
  const cleanUpContext = uninterruptible(given);
  if (options.clients) {
    steps.push(await discardAtExit(given), () => discardNetwork(cleanUpContext));
    steps.push(await writeClientNetwork(given, options));
  }
  const server = await reservePorts(options.checkpointServer ? 1 : 0);
  steps.push(server.release);
  const forServer = options.checkpointServer && { LEANPOINT_HOST_PORT: String(server.ports[0]) };
  const context = { ...given, variables: { ...given.variables, ...forServer }, isFolderTemporary: !options.networkDir };
  const start = await prepareStart(context, startOptionsOf(context, options));
  refuseWithoutOwner(start);
  const { record, sidecars } = await startNodes(context, start, { onLaunched });
  // Another command may have replaced this network.
  const isOurs = (): boolean => readRecord(context.layout)?.chain.genesisRoot === record.chain.genesisRoot;
  steps.push(() => stopServices(cleanUpContext, ({ owner }) => isSameProcess(owner, thisProcess()) && isOurs()));
  const genesis = publicGenesis(await readGenesis(context.layout.genesisDir));
  context.signal?.throwIfAborted();
  return {
    networkDir: context.layout.networkDir,
    genesis,
    nodes: record.nodes.map((node) => ({ ...summaryOf(node), apiUrl: node.apiUrl, metricsUrl: node.metricsUrl })),
    checkpointServerUrl: sidecars[0]?.url,
    ...methodsOf(context, isOurs, undo),
  };
}

/** The library's nodes must end with this process. */
function refuseWithoutOwner({ runner, resolved: { network } }: PreparedStart): void {
  if (runner.supportsOwner) return;
  throw new SpinNodeError("invalid-usage", {
    reason: `${network.file} has deployment_mode: ${network.deploymentMode}.`,
    fix: "The library runs nodes on this machine only; deploy it with the spin-node command.",
  });
}

export function startOptionsOf(context: Context, options: DevnetOptions): StartOptions {
  const {
    subnets,
    profile,
    keyLife,
    aggregators,
    mode,
    images,
    binaries,
    clientDirs,
    checkpointServer = false,
  } = options;
  const prefix = `spin-${createHash("sha256").update(context.layout.networkDir).digest("hex").slice(0, 8)}`;
  return {
    ...genesisOptionsOf(context, options),
    nodes: ["all"],
    settings: { subnets, profile, keyLife, aggregators, prefix },
    choices: { mode, image: images, binary: binaries, clientDirs: clientDirs?.map((dir) => resolve(dir)) },
    generateGenesis: true,
    needsIdleFolder: true,
    strict: true,
    owner: thisProcess(),
    sidecars: { checkpointServer, explorer: false, metrics: false },
  };
}

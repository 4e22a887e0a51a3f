import { totalmem } from "node:os";
import { SpinNodeError } from "../../base/errors.ts";
import { plural } from "../../base/wording.ts";
import type { Context } from "../context.ts";
import { type Engine, ignoring, openEngine } from "../docker/engine.ts";
import { localPlacement, type PlannedNode, planNodes } from "../plan/plan.ts";
import { resolveStart } from "../plan/resolve.ts";
import { isBinary, isContainer } from "../plan/service.ts";
import type { StartOptions } from "../plan/start-options.ts";
import {
  type Check,
  type CheckName,
  causeAndFix,
  failure,
  ok,
  skipped,
  type Verdict,
  warning,
} from "../runners/shared/check-result.ts";
import { checkDisk, checkMemory, diskAt } from "./capacity.ts";
import { checkCorePattern, readCorePattern } from "./core-pattern.ts";
import { checkHostNetworking, type EngineInfo } from "./host-networking.ts";
import { checkFreePorts } from "./ports.ts";
import { checkAnsible, checkBinaries, checkImages } from "./programs.ts";

export type Intent = Pick<StartOptions, "nodes" | "settings" | "choices">;

interface Subject {
  readonly verdict: Verdict;
  readonly isRemote: boolean;
  /** The nodes that would run on this machine. */
  readonly plan: readonly PlannedNode[];
}

/** Whether this machine can run the start that `intent` describes. It changes nothing, and pulls nothing. */
export async function examine(context: Context, intent: Intent): Promise<Check[]> {
  const reached = await reachEngine(context).catch(ownError);
  const { engine, info } = reached instanceof SpinNodeError ? { engine: undefined, info: undefined } : reached;
  const { verdict, isRemote, plan } = await planFor(context, intent, engine);
  const specs = plan.map(({ spec }) => spec);
  const containers = specs.filter(isContainer);
  const binaries = specs.filter(isBinary);
  const metrics = intent.choices.metrics ?? false;
  const unplanned =
    plan.length === 0 && skipped(isRemote ? "The nodes run on other hosts." : "It needs a valid config.");
  const noContainers = containers.length === 0 && (unplanned || skipped("No node runs in Docker."));
  const noEngine = skipped("It needs the engine.");

  /** Without a node in Docker a fault of the engine stops no start. Only the sidecars may miss it. */
  const byNeed = (judged: Verdict): Verdict => {
    if (!judged.fix || containers.length > 0) return judged;
    const mayBeNeeded = !isRemote && (metrics || plan.length === 0);
    return mayBeNeeded
      ? warning(judged.message, judged.fix)
      : skipped(`${judged.message} This network does not need it.`);
  };
  const disks = [
    ...diskAt(context.layout.networkDir, "Free some space; `spin-node --stop --cleanData` removes the nodes' data."),
    ...(containers.length > 0
      ? diskAt(info?.DockerRootDir, "Free some space; `docker system df` shows what takes it.")
      : []),
  ];
  const verdicts: Record<CheckName, Verdict | Promise<Verdict>> = {
    config: verdict,
    engine: byNeed(
      reached instanceof SpinNodeError
        ? failure(...causeAndFix(reached.message))
        : ok(`Version ${info?.ServerVersion} (${engine?.architecture}) at ${engine?.address.host}.`),
    ),
    "host-networking": engine
      ? byNeed(checkHostNetworking(engine.address.host, info, context.variables, process.platform))
      : noEngine,
    images: noContainers || (engine ? checkImages(engine, containers) : noEngine),
    binaries:
      binaries.length > 0 ? checkBinaries(context, binaries) : unplanned || skipped("No node runs as a binary."),
    ports: unplanned || checkFreePorts(context, plan, { checkpointServer: true, explorer: true, metrics }),
    disk: checkDisk(disks, plan),
    memory: checkMemory(Math.min(totalmem(), process.constrainedMemory() || Infinity), info?.MemTotal, plan),
    ansible: isRemote ? checkAnsible(context) : skipped("Only remote hosts need it."),
    "core-pattern":
      (isRemote && unplanned) ||
      checkCorePattern(
        readCorePattern(),
        specs.some(({ coreDumps }) => coreDumps),
      ),
  };
  const settle = async ([name, pending]: [string, Verdict | Promise<Verdict>]): Promise<Check> => {
    const result = await Promise.resolve(pending).catch(ownError);
    return {
      name: name as CheckName,
      ...(result instanceof SpinNodeError ? failure(...causeAndFix(result.message)) : result),
    };
  };
  return Promise.all(Object.entries(verdicts).map(settle));
}

/** For `.catch`: one failed check must not hide the others. */
function ownError(error: unknown): SpinNodeError {
  if (error instanceof SpinNodeError && error.code !== "aborted") return error;
  throw error;
}

async function reachEngine(context: Context): Promise<{ engine: Engine; info: EngineInfo }> {
  const engine = await openEngine(context);
  return { engine, info: await engine.docker.info().catch(ignoring()) };
}

async function planFor(context: Context, intent: Intent, engine: Engine | undefined): Promise<Subject> {
  try {
    const options: StartOptions = { ...intent, generateGenesis: true, strict: true, owner: "none" };
    const resolved = await resolveStart(context, options, undefined);
    const { network, selected } = resolved;
    const isRemote = network.deploymentMode !== "local";
    const placement = localPlacement(context, engine?.architecture);
    const plan = isRemote ? [] : await planNodes(context, { resolved, placement });
    return { verdict: ok(`${plural(selected.length, "node")} of ${network.file}.`), isRemote, plan };
  } catch (error) {
    const verdict = failure(ownError(error).message, "Mend that; `spin-node validate` checks the config alone.");
    return { verdict, isRemote: intent.settings.deploymentMode === "ansible", plan: [] };
  }
}

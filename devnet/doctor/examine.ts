import { totalmem } from "node:os";
import { SpinNodeError } from "../../base/errors.ts";
import { suggestCommand } from "../../base/suggest-command.ts";
import { plural } from "../../base/wording.ts";
import type { DeploymentMode } from "../../config/choices.ts";
import type { Context } from "../context.ts";
import type { Engine } from "../docker/engine.ts";
import { ignoring, openEngine } from "../docker/engine.ts";
import type { EngineInfo } from "../docker/host-network.ts";
import type { Resolved } from "../plan/resolve.ts";
import { resolveStart } from "../plan/resolve.ts";
import { isContainer } from "../plan/service.ts";
import type { StartOptions } from "../plan/start-options.ts";
import type { Examination } from "../runners/runner.ts";
import type { Check, CheckName, CheckResult } from "../runners/shared/check-result.ts";
import { failure, failureOf, ok, skipped, warning } from "../runners/shared/check-result.ts";
import { RUNNERS } from "../runners/table.ts";
import { checkDisk, checkMemory, diskAt } from "./capacity.ts";
import { checkHostNetworking } from "./host-networking.ts";
import { checkShadow } from "./shadow.ts";
/** The options of a start that change what the machine must have. */
export type PlannedStart = Pick<StartOptions, "nodes" | "settings" | "choices">;

/** Checks whether this machine can run the start. It pulls nothing, and leaves nothing changed. */
export async function examine(context: Context, start: PlannedStart): Promise<Check[]> {
  const reached = await reachEngine(context).catch(ownError);
  const { engine, info } = reached instanceof SpinNodeError ? { engine: undefined, info: undefined } : reached;
  const { config, plan, mayNeedEngine, checks } = await askRunner(context, start, engine);
  const hasContainers = plan.some(({ spec }) => isContainer(spec));

  /** If no node runs in Docker, a problem with the engine cannot stop the start. */
  const ifNeeded = (result: CheckResult): CheckResult => {
    if (!result.fix || hasContainers) return result;
    const { message, fix } = result;
    return mayNeedEngine ? warning(message, fix) : skipped(`${message} This network does not need it.`);
  };
  const disks = [
    ...diskAt(
      context.layout.networkDir,
      `Free some space; ${suggestCommand("--stop", "--cleanData")} removes the nodes' data.`,
    ),
    ...(hasContainers ? diskAt(info?.DockerRootDir, "Free some space; `docker system df` shows what takes it.") : []),
  ];
  const results: Record<CheckName, CheckResult | Promise<CheckResult>> = {
    config,
    engine: ifNeeded(
      reached instanceof SpinNodeError
        ? failureOf(reached)
        : ok(`Version ${info?.ServerVersion} (${engine?.architecture}) at ${engine?.address.host}.`),
    ),
    "host-networking": engine
      ? checkHostNetworking(
          context,
          engine,
          plan.map(({ spec }) => spec),
        )
          .catch((error) => failureOf(ownError(error)))
          .then(ifNeeded)
      : skipped("It needs the engine."),
    images: checks.images,
    binaries: checks.binaries,
    ports: checks.ports,
    disk: checkDisk(disks, plan),
    memory: checkMemory(Math.min(totalmem(), process.constrainedMemory() || Infinity), info?.MemTotal, plan),
    ansible: checks.ansible,
    "core-pattern": checks["core-pattern"],
    shadow: checkShadow(context),
  };
  const finish = async ([name, pending]: [string, CheckResult | Promise<CheckResult>]): Promise<Check> => ({
    name: name as CheckName,
    ...(await Promise.resolve(pending).catch((error) => failureOf(ownError(error)))),
  });
  return Promise.all(Object.entries(results).map(finish));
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

async function askRunner(
  context: Context,
  start: PlannedStart,
  engine: Engine | undefined,
): Promise<Examination & { config: CheckResult }> {
  const examineWith = (mode: DeploymentMode, resolved?: Resolved): Promise<Examination> =>
    RUNNERS[mode](context).examine(resolved, engine, start.choices.metrics ?? false);
  try {
    const options: StartOptions = { ...start, generateGenesis: true, strict: true, owner: "none" };
    const resolved = await resolveStart(context, options, undefined);
    const { network, selected } = resolved;
    const config = ok(`${plural(selected.length, "node")} of ${network.file}.`);
    return { config, ...(await examineWith(network.deploymentMode, resolved)) };
  } catch (error) {
    const config = failure(ownError(error).message, `Fix that; ${suggestCommand("validate")} checks the config alone.`);
    return { config, ...(await examineWith(start.settings.deploymentMode ?? "local")) };
  }
}

import { SpinNodeError } from "../../base/errors.ts";
import { suggestCommand } from "../../base/suggest-command.ts";
import { listed } from "../../base/wording.ts";
import { selectNodes } from "../../config/nodes/select.ts";
import { type Context, uninterruptible } from "../context.ts";
import { namesOf } from "../plan/service.ts";
import type { StartOptions } from "../plan/start-options.ts";
import type { Started } from "../runners/runner.ts";
import { withLock } from "../state/lock.ts";
import { nodeServices, requireRecord, servicesNamed, updateRecord } from "../state/record.ts";
import type { RecordedNode, RunRecord } from "../state/record-types.ts";
import { keepStopped, readStopped } from "../state/stopped.ts";
import { planStart, prepareStart, startNodes } from "./start.ts";

export interface RestartOptions
  extends Partial<Pick<StartOptions, "choices" | "pull" | "fromCheckpoint" | "checkpointSyncUrl">> {
  /** One node at a time; each must follow the chain again before the next goes down. */
  readonly rolling?: boolean;
  /** How long each node of a rolling restart may take to catch up. */
  readonly catchUpSeconds?: number;
}

/**
 * Ends nodes and starts them as before, with their data and their owner. An image or a binary in the choices makes
 * it an upgrade. A restart from a checkpoint deletes the data.
 */
export async function restartNodes(
  context: Context,
  names: readonly string[],
  options: RestartOptions = {},
): Promise<Started> {
  const record = requireRecord(context.layout);
  const started = namesOf(nodeServices(record));
  const chosen = names.includes("all") && started.length > 0 ? started : names;
  warnOfUnusedChoices(context, record, chosen, options);
  return options.rolling ? restartOneByOne(context, chosen, options) : restartAtOnce(context, chosen, options);
}

/** An image or a binary for a node that is not restarted would otherwise be ignored silently. */
function warnOfUnusedChoices(
  { reporter }: Context,
  { nodes }: RunRecord,
  chosen: readonly string[],
  { choices }: RestartOptions,
): void {
  const isChosen = ({ name }: RecordedNode): boolean => chosen.includes(name) || chosen.includes("all");
  for (const [aim, program] of [choices?.image ?? {}, choices?.binary ?? {}].flatMap(Object.entries)) {
    const meant = nodes.filter(({ name, client }) => aim === name || aim === client);
    if (meant.length > 0 && !meant.some(isChosen))
      reporter.warn(`No node will run ${program}: it is for ${aim}, which is not among the nodes to restart.`);
  }
}

async function restartAtOnce(context: Context, names: readonly string[], options: RestartOptions): Promise<Started> {
  const before = requireRecord(context.layout);
  const stopped = readStopped(context.layout).filter(({ name }) => !namesOf(before.services).includes(name));
  try {
    return await startNodes(context, await prepareStart(context, startOptionsFor(names, options)));
  } catch (error) {
    // The failed attempt must not count as the last run of a node that was stopped.
    keepStopped(context.layout, stopped);
    const down = await keepAsKilled(uninterruptible(context), before, names).catch(() => []);
    if (down.length === 0 || !(error instanceof SpinNodeError)) throw error;
    const [is, it] = down.length === 1 ? ["is", "it"] : ["are", "them"];
    const state = `${listed(down)} ${is} left down.`;
    const fix = `${suggestCommand("restart", "--node", down.join())} starts ${it} as before.`;
    throw new SpinNodeError(error.code, { reason: `${error.message}\n${state}`, fix }, { cause: error });
  }
}

/** A failed start removes its nodes from run.json. Restore them, marked killed, so that `restart` runs the previous image. */
function keepAsKilled(context: Context, before: RunRecord, names: readonly string[]): Promise<string[]> {
  const { layout } = context;
  return withLock(context, async () => {
    const { services, chain } = requireRecord(layout);
    if (chain.genesisRoot !== before.chain.genesisRoot) return [];
    const lost = servicesNamed(before, names).filter(({ name }) => !namesOf(services).includes(name));
    const killed = lost.map((service) => ({ ...service, intent: "killed" as const }));
    updateRecord(layout, () => ({ services: [...services, ...killed] }));
    return namesOf(lost);
  });
}

function startOptionsFor(nodes: readonly string[], options: RestartOptions): StartOptions {
  const { choices = {}, fromCheckpoint, checkpointSyncUrl } = options;
  const isUpgrade = Object.keys(choices.image ?? {}).length > 0 || choices.tag !== undefined;
  return {
    nodes,
    settings: {},
    choices,
    // A plain restart must not turn into an upgrade because a tag has moved.
    pull: options.pull ?? (isUpgrade ? undefined : "missing"),
    isRestart: true,
    fromCheckpoint,
    checkpointSyncUrl,
    cleanData: fromCheckpoint,
    strict: true,
    owner: "unchanged",
  };
}

async function restartOneByOne(context: Context, chosen: readonly string[], options: RestartOptions): Promise<Started> {
  const { catchUpSeconds, waitUntilCaughtUp } = await import("./catch-up.ts");
  const record = requireRecord(context.layout);
  const names = namesOf(selectNodes(record.nodes, chosen));
  // A mistake that concerns the last node must show before the first goes down.
  await planStart(context, startOptionsFor(names, options));
  const seconds = options.catchUpSeconds ?? catchUpSeconds(record.chain);
  const results: Started[] = [];
  for (const [place, name] of names.entries()) {
    context.reporter.info(`Restarting ${name} (${place + 1} of ${names.length})…`);
    try {
      results.push(await restartAtOnce(context, [name], options));
      const problem = await waitUntilCaughtUp(context, name, seconds);
      if (problem) {
        const fix = `See ${suggestCommand("logs", "--node", name)}.`;
        throw new SpinNodeError("node-failed", { reason: `${name} did not catch up: ${problem}.`, fix });
      }
    } catch (error) {
      const rest = names.slice(place + 1);
      if (!(error instanceof SpinNodeError) || rest.length === 0) throw error;
      const untouched = `The rolling restart ended at ${name}; ${listed(rest)} ${rest.length === 1 ? "was" : "were"} not touched.`;
      throw new SpinNodeError(error.code, `${error.message}\n${untouched}`, { cause: error });
    }
  }
  const last = results.at(-1);
  if (!last) throw new SpinNodeError("invalid-usage", "Name at least one node to restart.");
  return { ...last, plan: results.flatMap(({ plan }) => plan) };
}

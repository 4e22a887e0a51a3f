import { SpinNodeError } from "../config/errors.ts";
import { selectNodes } from "../config/select.ts";
import { listed } from "../config/wording.ts";
import { type Context, uninterruptible } from "./context.ts";
import { withLock } from "./lock.ts";
import { nodeServices, type RunRecord, requireRecord, servicesNamed, updateRecord } from "./record.ts";
import { namesOf } from "./service.ts";
import { planStart, type Started, startNodes } from "./start.ts";
import type { StartOptions } from "./start-options.ts";

export interface RestartOptions
  extends Partial<Pick<StartOptions, "choices" | "pull" | "fromCheckpoint" | "checkpointSyncUrl">> {
  /** One node at a time; each must follow the chain again before the next goes down. */
  readonly rolling?: boolean;
  /** How long each node of a rolling restart may take to catch up. */
  readonly catchUpSeconds?: number;
}

/**
 * Ends nodes and starts them as before, with their data and under the same owner. With an image or a binary among the
 * choices it is an upgrade. From a checkpoint, the data goes.
 */
export async function restartNodes(
  context: Context,
  names: readonly string[],
  options: RestartOptions = {},
): Promise<Started> {
  const started = namesOf(nodeServices(requireRecord(context.layout)));
  const chosen = names.includes("all") && started.length > 0 ? started : names;
  return options.rolling ? roll(context, chosen, options) : restartAtOnce(context, chosen, options);
}

async function restartAtOnce(context: Context, names: readonly string[], options: RestartOptions): Promise<Started> {
  const before = requireRecord(context.layout);
  try {
    return await startNodes(context, startOptionsFor(names, options));
  } catch (error) {
    await keepAsKilled(uninterruptible(context), before, names).catch(() => {});
    throw error;
  }
}

/** A start that fails forgets its nodes. Put back as they were, a plain restart undoes a failed upgrade. */
function keepAsKilled(context: Context, before: RunRecord, names: readonly string[]): Promise<void> {
  const change = ({ services, chain }: RunRecord): Partial<RunRecord> => {
    if (chain.genesisRoot !== before.chain.genesisRoot) return {};
    const lost = servicesNamed(before, names).filter(({ name }) => !namesOf(services).includes(name));
    return { services: [...services, ...lost.map((service) => ({ ...service, intent: "killed" as const }))] };
  };
  return withLock(context, async () => updateRecord(context.layout, change));
}

function startOptionsFor(nodes: readonly string[], options: RestartOptions): StartOptions {
  const { choices = {}, fromCheckpoint, checkpointSyncUrl } = options;
  const isUpgrade = Object.keys(choices.images ?? {}).length > 0 || choices.tag !== undefined;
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

async function roll(context: Context, chosen: readonly string[], options: RestartOptions): Promise<Started> {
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
      const obstacle = await waitUntilCaughtUp(context, name, seconds);
      if (obstacle) {
        const fix = `See \`spin-node logs --node ${name}\`.`;
        throw new SpinNodeError("node-failed", `${name} did not catch up: ${obstacle}. ${fix}`);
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

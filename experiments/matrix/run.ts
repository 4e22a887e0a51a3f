import { SpinNodeError } from "../../base/errors.ts";
import { didYouMean } from "../../base/suggest.ts";
import { listed } from "../../base/wording.ts";
import { requireShadow } from "../../devnet/doctor/shadow.ts";
import { type Build, gatherBuilds } from "../trial/builds.ts";
import type { TrialSettings } from "../trial/settings.ts";
import { LegRunner, type MatrixHooks, type MatrixRequest, skipped } from "./leg-runner.ts";
import { type Leg, planLegs } from "./legs.ts";
import type { LegResult, MatrixClient, MatrixResult } from "./result.ts";
import { checkSimulated } from "./simulated.ts";

/** A stand-in is up within this time, and also joins a chain that has begun. */
const STAND_IN_OFFSET_SECONDS = 1;

/** Runs the legs one after the other. After an abort, the legs without a result are skipped. */
export async function runMatrix(
  settings: TrialSettings,
  request: MatrixRequest,
  hooks: MatrixHooks = {},
): Promise<MatrixResult> {
  const planned = planLegs(request);
  if (request.simulate && !request.dryRun) await requireShadow({ ...settings, cwd: process.cwd() });
  const builds = await findBuilds(request.simulate ? { ...settings, mode: "binary" } : settings, request, planned);
  const clients = builds.map(({ client, runs, missing }) => ({
    name: client,
    runs: runs ?? null,
    missing: missing?.message ?? null,
  }));
  hooks.onPlan?.(planned, clients);
  const isQuick = builds.every(({ isStandIn, missing }) => isStandIn || missing);
  const genesisOffset = settings.genesisOffset ?? (isQuick ? STAND_IN_OFFSET_SECONDS : "auto");
  const runner = new LegRunner({ ...settings, genesisOffset }, request, hooks);
  const legs: LegResult[] = [];
  for (const leg of planned) {
    const why = whySkipped(leg, clients, request);
    const result = why ? skipped(leg, why) : await runner.resultOf(leg);
    legs.push(result);
    if (!settings.signal?.aborted) hooks.onLegEnd?.(result);
  }
  const interrupted = settings.signal?.aborted ?? false;
  const has = (wanted: LegResult["result"]): boolean => legs.some(({ result }) => result === wanted);
  return { passed: has("passed") && !has("failed") && !interrupted, legs, clients, interrupted };
}

async function findBuilds(settings: TrialSettings, request: MatrixRequest, legs: Leg[]): Promise<Build[]> {
  const { clients, images, binaries, against, dryRun, simulate } = request;
  for (const [flag, programs] of Object.entries({ "--image": images, "--binary": binaries })) {
    const unknown = Object.keys(programs ?? {}).find((name) => !clients.includes(name));
    if (unknown === undefined) continue;
    throw new SpinNodeError("invalid-usage", {
      reason: `${flag} names "${unknown}", which is no client of this matrix.${didYouMean(unknown, clients)}`,
      fix: `Its clients are ${listed(clients)}.`,
    });
  }
  const needed = clients.filter((client) => client === against || legs.some((leg) => leg.clients.includes(client)));
  const requests = needed.map((client) => ({ client, images, binaries }));
  const builds = await gatherBuilds(settings, requests, {
    isDryRun: dryRun,
    check: simulate ? checkSimulated : undefined,
  });
  const own = builds.find(({ client }) => client === against)?.missing;
  if (own?.code === "invalid-usage") throw own;
  return builds;
}

/** Without the client of `--against`, the other clients' solo legs would pass a run that has tested nothing of it. */
function whySkipped(leg: Leg, clients: readonly MatrixClient[], request: MatrixRequest): string | undefined {
  const causes = clients
    .filter(({ name, missing }) => missing && (leg.clients.includes(name) || name === request.against))
    .map(({ name, missing }) => `${name} is not available. ${missing}`);
  return causes.join("\n") || (request.dryRun ? "This is a dry run." : undefined);
}

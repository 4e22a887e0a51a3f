import { SpinNodeError } from "../../base/errors.ts";
import { generalCommandLine } from "../../base/suggest-command.ts";
import type { Programs } from "../../library/types.ts";
import type { Failure } from "../trial/failure.ts";
import { runTrial } from "../trial/run.ts";
import type { TrialSettings } from "../trial/settings.ts";
import { type Progress, watchLeg } from "./judge.ts";
import { clientsOf, isSolo, type Leg, type LegChoices, soloLeg } from "./legs.ts";
import type { LegResult, MatrixClient } from "./result.ts";
import { simulateLeg } from "./simulated.ts";

export interface MatrixRequest extends LegChoices, Programs {
  readonly simulate?: boolean;
  readonly stubsProofs?: boolean;
  readonly dryRun?: boolean;
  /** The flags with which a leg of these clients runs again in the same way. */
  flagsFor(clients: readonly string[]): string[];
}

export interface MatrixHooks {
  onPlan?(legs: readonly Leg[], clients: readonly MatrixClient[]): void;
  onLegStart?(leg: Leg): void;
  onProgress?(leg: Leg, progress: Progress): void;
  onLegEnd?(leg: LegResult): void;
}

const NOT_RUN = { cause: null, bundle: null, command: null, seconds: null };
export const skipped = (leg: Leg, cause: string): LegResult => ({ ...leg, result: "skipped", ...NOT_RUN, cause });

/** Runs legs, and remembers which clients fail alone. */
export class LegRunner {
  readonly #settings: TrialSettings;
  readonly #request: MatrixRequest;
  readonly #hooks: MatrixHooks;
  /** By client. */
  readonly #solos = new Map<string, LegResult>();

  constructor(settings: TrialSettings, request: MatrixRequest, hooks: MatrixHooks) {
    this.#settings = settings;
    this.#request = request;
    this.#hooks = hooks;
  }

  async resultOf(leg: Leg): Promise<LegResult> {
    const known = this.#failedBySolo(leg);
    if (known) return known;
    const result = await this.#run(leg);
    if (result.result !== "failed" || isSolo(leg) || !this.#request.shard) return result;
    // The solo legs are in other shards. Only they can tell whether the fault is one client's or the pair's.
    for (const client of clientsOf(leg)) if (!this.#solos.has(client)) await this.#run(soloLeg(client));
    return { ...(this.#failedBySolo(leg) ?? result), seconds: result.seconds };
  }

  #failedBySolo(leg: Leg): LegResult | undefined {
    const failed = clientsOf(leg).flatMap((client) => {
      const solo = this.#solos.get(client);
      return solo?.result === "failed" ? solo : [];
    });
    const [first] = failed;
    if (!first) return undefined;
    const cause = failed.map(({ aggregator, name }) => `${aggregator} fails alone: see the leg ${name}.`).join("\n");
    return { ...first, ...leg, cause, seconds: null };
  }

  async #run(leg: Leg): Promise<LegResult> {
    const { signal } = this.#settings;
    const interrupted = skipped(leg, "The run was interrupted.");
    if (signal?.aborted) return interrupted;
    this.#hooks.onLegStart?.(leg);
    const startedAt = performance.now();
    const failure = await this.#failureOf(leg).catch((error): Failure => {
      // A busy port or a full disk ends this leg, and the results of the others are kept.
      if (error instanceof SpinNodeError || signal?.aborted) return { cause: `It could not be run. ${error.message}` };
      throw error;
    });
    if (failure && signal?.aborted) return interrupted;
    const clients = clientsOf(leg);
    const words = ["matrix", "--clients", clients.join(), "--leg", leg.name, ...this.#request.flagsFor(clients)];
    const result: LegResult = {
      ...leg,
      result: failure ? "failed" : "passed",
      cause: failure?.cause ?? null,
      bundle: failure?.bundle ?? null,
      command: failure ? generalCommandLine(...words) : null,
      seconds: Math.round((performance.now() - startedAt) / 100) / 10,
    };
    if (isSolo(leg)) this.#solos.set(leg.aggregator, result);
    return result;
  }

  async #failureOf(leg: Leg): Promise<Failure | undefined> {
    const { images, binaries, simulate, stubsProofs } = this.#request;
    const trial = { ...leg, aggregator: `${leg.aggregator}_0`, images, binaries };
    const onProgress = (progress: Progress): void => this.#hooks.onProgress?.(leg, progress);
    if (simulate) return simulateLeg(this.#settings, { ...trial, stubsProofs }, onProgress);
    const { failure } = await runTrial(this.#settings, trial, (running) => watchLeg(running, onProgress));
    return failure;
  }
}

import { listed, plural } from "../../base/wording.ts";
import { type Leg, pairLegs, soloLeg } from "./legs.ts";

export interface LegResult extends Leg {
  readonly result: "passed" | "failed" | "skipped";
  /** Why it failed or was skipped. It may have several lines, and quote a node's output. */
  readonly cause: string | null;
  readonly bundle: string | null;
  /** For a failed leg: the command that runs it again. */
  readonly command: string | null;
  /** `null` for a leg that was not run. */
  readonly seconds: number | null;
}

export interface MatrixClient {
  readonly name: string;
  /** Its image, or the path of its binary. */
  readonly runs: string | null;
  /** Why its legs are skipped. */
  readonly missing: string | null;
}

/** What `matrix --json` prints. */
export interface MatrixResult {
  readonly passed: boolean;
  readonly legs: readonly LegResult[];
  readonly clients: readonly MatrixClient[];
  readonly interrupted: boolean;
}

export function countOf({ legs }: MatrixResult, wanted: LegResult["result"]): number {
  return legs.filter(({ result }) => result === wanted).length;
}

export function conclusionOf(matrix: MatrixResult): string {
  const { legs, clients, interrupted } = matrix;
  const counts = (["passed", "failed", "skipped"] as const).map((result) => `${countOf(matrix, result)} ${result}`);
  const missing = clients.filter((client) => client.missing).map(({ name }) => name);
  return [
    interrupted && "Interrupted.",
    `${plural(legs.length, "leg")}: ${counts.join(", ")}.`,
    missing.length > 0 && `Not available: ${listed(missing)}.`,
    countOf(matrix, "skipped") === legs.length && "Nothing ran, which is a failure.",
  ]
    .filter(Boolean)
    .join(" ");
}

export const GRID_CORNER = "Majority / minority";
export const GRID_KEY = "In each pair's cell, first the row's client aggregates, then the column's.";

/** A row for each majority, and a column for each minority. `markOf` shows one leg, which a shard may lack. */
export function gridRows(clients: readonly string[], markOf: (legName: string) => string): string[][] {
  return clients.map((majority) => [
    majority,
    ...clients.map((minority) =>
      (majority === minority ? [soloLeg(majority)] : pairLegs(majority, minority))
        .map(({ name }) => markOf(name))
        .join(" "),
    ),
  ]);
}

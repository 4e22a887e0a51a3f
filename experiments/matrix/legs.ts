import { SpinNodeError } from "../../base/errors.ts";
import { didYouMean } from "../../base/suggest.ts";

/** One network of a matrix. */
export interface Leg {
  /** `a+a+a`, or `a+a+b@b` where a node of `b` aggregates. */
  readonly name: string;
  /** One for each node, the majority first. */
  readonly clients: readonly [string, string, string];
  /** The client whose first node aggregates. */
  readonly aggregator: string;
}

export interface Shard {
  /** From 1. */
  readonly index: number;
  readonly count: number;
}

export interface LegChoices {
  readonly clients: readonly string[];
  readonly against?: string;
  readonly shard?: Shard;
  /** Only the legs of these names. */
  readonly only?: readonly string[];
}

export const clientsOf = ({ clients }: Leg): string[] => [...new Set(clients)];
export const isSolo = (leg: Leg): boolean => clientsOf(leg).length === 1;

export function soloLeg(client: string): Leg {
  return { name: `${client}+${client}+${client}`, clients: [client, client, client], aggregator: client };
}

export function pairLegs(majority: string, minority: string): Leg[] {
  const clients = [majority, majority, minority] as const;
  return [majority, minority].map((aggregator) => ({
    name: `${clients.join("+")}@${aggregator}`,
    clients,
    aggregator,
  }));
}

/** The solo legs come first, since a client that fails alone needs no pair legs. */
export function planLegs({ clients, against, shard, only }: LegChoices): Leg[] {
  const pairs = clients.flatMap((first, place) =>
    clients.slice(place + 1).flatMap((second) => [...pairLegs(first, second), ...pairLegs(second, first)]),
  );
  const all = [...clients.map(soloLeg), ...pairs.filter((leg) => !against || leg.clients.includes(against))];
  const names = all.map(({ name }) => name);
  const unknown = only?.find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw new SpinNodeError("invalid-usage", {
      reason: `This matrix has no leg "${unknown}".${didYouMean(unknown, names)}`,
      fix: "--dry-run lists its legs.",
    });
  }
  return all
    .filter(({ name }) => only?.includes(name) ?? true)
    .filter((_, place) => !shard || place % shard.count === shard.index - 1);
}

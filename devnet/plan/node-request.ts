import { SpinNodeError } from "../../base/errors.ts";
import { didYouMean } from "../../base/suggest.ts";
import type { Network, NodeConfig, Overrides } from "../../config/network.ts";
import type { Context, Variables } from "../context.ts";
import type { LaunchChoices } from "./start-options.ts";

/** What the command line asked of one node. It is recorded, so that a restart from any terminal repeats it. */
export interface NodeRequest {
  /** The `--validatorConfig` that holds its row, when that is not the network's own file. */
  readonly guestFile?: string;
  readonly overrides: Pick<Overrides, "mode" | "image" | "binary">;
  readonly tag?: string;
  readonly coreDumps: boolean;
  readonly metrics: boolean;
  readonly clientDirs: readonly string[];
  readonly cwd: string;
  /** The variables that begin with its client's name, such as `MYCLIENT_FLAGS`, and `DOCKER_DEFAULT_PLATFORM`. */
  readonly variables: Variables;
}

/** `earlier` is the node's request before a restart. It supplies whatever the new choices leave out. */
export function requestFor(
  context: Context,
  node: NodeConfig,
  choices: LaunchChoices,
  earlier?: NodeRequest,
): NodeRequest {
  const image = choices.image?.[node.name] ?? choices.image?.[node.client];
  const binary = choices.binary?.[node.name] ?? choices.binary?.[node.client];
  // With both named, the more specific one wins.
  const prefersImage =
    image !== undefined &&
    (binary === undefined || (node.name in (choices.image ?? {}) && !(node.name in (choices.binary ?? {}))));
  const mode = prefersImage ? "docker" : binary === undefined ? choices.mode : "binary";
  const isOwnVariable = ([name]: [string, unknown]): boolean =>
    name === "DOCKER_DEFAULT_PLATFORM" || name.toLowerCase().startsWith(`${node.client.toLowerCase()}_`);
  return {
    overrides: {
      ...earlier?.overrides,
      ...(mode && { mode }),
      ...(image && { image }),
      ...(binary && { binary }),
    },
    tag: choices.tag ?? earlier?.tag,
    coreDumps:
      choices.coreDumps?.some((name) => ["all", node.name, node.client].includes(name)) ?? earlier?.coreDumps ?? false,
    metrics: choices.metrics ?? earlier?.metrics ?? false,
    clientDirs: choices.clientDirs ?? earlier?.clientDirs ?? [],
    cwd: binary === undefined ? (earlier?.cwd ?? context.cwd) : context.cwd,
    variables: {
      ...earlier?.variables,
      ...Object.fromEntries(Object.entries(context.variables).filter(isOwnVariable)),
    },
  };
}

/** Refuses a flag that names an unknown client or node, because it would silently do nothing. */
export function checkChoices(network: Network, { image = {}, binary = {}, coreDumps = [] }: LaunchChoices): void {
  const clients = [...new Set(network.nodes.map((node) => node.client))];
  const known = [...clients, ...network.nodes.map((node) => node.name)];
  const aims = {
    "--image": Object.keys(image),
    "--binary": Object.keys(binary),
    "--coreDumps": coreDumps.filter((name) => name !== "all"),
  };
  for (const [flag, names] of Object.entries(aims)) {
    const unknown = names.find((name) => !known.includes(name));
    if (unknown === undefined) continue;
    const reason = `${flag} names "${unknown}", which is neither a client nor a node of ${network.file}.`;
    throw new SpinNodeError("invalid-usage", {
      reason,
      fix: `${didYouMean(unknown, known)} Its clients are: ${clients.join(", ")}.`.trim(),
    });
  }
}

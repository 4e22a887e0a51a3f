// What nodes ran before, from `--image`, `--binary` or `--tag`. A restart repeats it, and a start says when it does not.
import { groupBy } from "../../base/collections.ts";
import { suggestCommand } from "../../base/suggest-command.ts";
import { listed } from "../../base/wording.ts";
import type { StartFlag } from "../../monitor/start-flags.ts";
import type { NodeRequest } from "./node-request.ts";
import { namesOf, programName, type ServiceSpec } from "./service.ts";

export interface EarlierNode {
  readonly name: string;
  readonly spec: ServiceSpec;
  readonly request?: NodeRequest;
}

const wasChosen = ({ request }: EarlierNode): boolean =>
  Boolean(request?.overrides.image ?? request?.overrides.binary ?? request?.tag);

const flagFor = ({ program }: ServiceSpec): string => (program.mode === "docker" ? "--image" : "--binary");

/** The flags of a start that give a node its last build and plugins. One that never ran gets what its client's nodes share. */
export function startFlagsOf(
  { name, client }: { readonly name: string; readonly client: string },
  earlier: readonly EarlierNode[],
): StartFlag[] {
  const ofClient = earlier.filter(({ spec }) => spec.role === "node" && spec.client === client);
  const isShared = new Set(ofClient.map(({ spec }) => programName(spec))).size === 1;
  const last = ofClient.find((node) => node.name === name) ?? (isShared ? ofClient[0] : undefined);
  if (!last) return [];
  const flags = (last.request?.clientDirs ?? []).map((dir): StartFlag => ["--client-cmds", dir]);
  if (!wasChosen(last) && !last.request?.overrides.mode) return flags;
  return [...flags, [flagFor(last.spec), `${isShared ? client : name}=${programName(last.spec)}`]];
}

/** One warning for each build that a flag chose, and that this start replaces. */
export function droppedBuildWarnings(
  earlier: readonly EarlierNode[],
  planned: readonly { readonly spec: ServiceSpec }[],
): string[] {
  const changes = planned.flatMap(({ spec }) => {
    const before = earlier.find(({ name }) => name === spec.name);
    if (!before || !wasChosen(before) || programName(before.spec) === programName(spec)) return [];
    return { name: spec.name, flag: flagFor(before.spec), from: programName(before.spec), to: programName(spec) };
  });
  return [...groupBy(changes, ({ from, to }) => `${from}, and will now run ${to}`)].map(([change, nodes]) => {
    const flags = nodes.flatMap(({ name, flag, from }) => [flag, `${name}=${from}`]);
    const restart = suggestCommand("restart", "--node", namesOf(nodes).join(), ...flags);
    return `${listed(namesOf(nodes))} last ran ${change}. To go back: ${restart}`;
  });
}

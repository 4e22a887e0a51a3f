// What nodes ran before, from `--image`, `--binary` or `--tag`. A restart repeats it, and a start says when it does not.
import { groupBy } from "../../base/collections.ts";
import { suggestCommand } from "../../base/suggest-command.ts";
import { listed } from "../../base/wording.ts";
import type { NodeRequest } from "./node-request.ts";
import { namesOf, programName, type ServiceSpec } from "./service.ts";

export interface EarlierNode {
  readonly name: string;
  readonly spec: ServiceSpec;
  readonly request?: NodeRequest;
}

/** One warning for each build that a flag chose, and that this start replaces. */
export function droppedBuildWarnings(
  earlier: readonly EarlierNode[],
  planned: readonly { readonly spec: ServiceSpec }[],
): string[] {
  const changes = planned.flatMap(({ spec }) => {
    const before = earlier.find(({ name }) => name === spec.name);
    const wasChosen = before?.request?.overrides.image ?? before?.request?.overrides.binary ?? before?.request?.tag;
    if (!before || !wasChosen || programName(before.spec) === programName(spec)) return [];
    const flag = before.spec.program.mode === "docker" ? "--image" : "--binary";
    return { name: spec.name, flag, from: programName(before.spec), to: programName(spec) };
  });
  return [...groupBy(changes, ({ from, to }) => `${from}, and will now run ${to}`)].map(([change, nodes]) => {
    const flags = nodes.flatMap(({ name, flag, from }) => [flag, `${name}=${from}`]);
    const restart = suggestCommand("restart", "--node", namesOf(nodes).join(), ...flags);
    return `${listed(namesOf(nodes))} last ran ${change}. To go back after this start: ${restart}`;
  });
}

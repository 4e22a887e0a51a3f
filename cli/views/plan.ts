import { stripVTControlCharacters } from "node:util";
import { hostAndPort } from "../../base/ports.ts";
import { redactUrls } from "../../base/redact.ts";
import { dockerRunLine } from "../../devnet/docker/command-line.ts";
import type { PlannedNode } from "../../devnet/plan/plan.ts";
import { isContainer, programName, type ServiceSpec } from "../../devnet/plan/service.ts";
import type { Launched } from "../../devnet/runners/runner.ts";
import { textStream } from "../output.ts";
import { formatTable } from "./table.ts";

const INDICES_SHOWN = 4;
const HEADER = ["NODE", "VALIDATORS", "SUBNET", "API", "MODE"];

/** A plugin may pass a p2p key as an argument, and a URL may hold a login. Neither belongs in a plan. */
function withoutSecrets({ spec, node }: PlannedNode): ServiceSpec {
  const hide = (text: string): string => redactUrls(text.replaceAll(new RegExp(node.privkey, "gi"), "<privkey>"));
  return {
    ...spec,
    args: spec.args.map(hide),
    env: Object.fromEntries(Object.entries(spec.env).map(([name, value]) => [name, hide(value)])),
  };
}

/** The command that would start the node by hand. */
export function commandLineOf(planned: PlannedNode): string[] {
  const spec = withoutSecrets(planned);
  if (isContainer(spec)) return dockerRunLine(spec);
  const assignments = Object.entries(spec.env).map(([name, value]) => `${name}=${value}`);
  return [...(assignments.length > 0 ? ["env", ...assignments] : []), programName(spec), ...spec.args];
}

export function planJson(plan: readonly PlannedNode[]): object[] {
  return plan.map((planned) => {
    const { name, client, host, program, args, env, files, containerName } = withoutSecrets(planned);
    const { subnet, isAggregator, validators, ports } = planned.node;
    const isDocker = program.mode === "docker";
    return {
      name,
      client,
      mode: program.mode,
      host,
      image: isDocker ? program.image : null,
      command: isDocker ? null : program.command,
      args,
      env,
      subnet,
      isAggregator,
      validators,
      ports,
      origin: planned.client.origin,
      ...(isDocker && { containerName, dockerOptions: program.options }),
      files: Object.keys(files),
      commandLine: commandLineOf(planned),
    };
  });
}

const programOf = ({ spec, client }: PlannedNode): string =>
  programName(spec) + (client.isStandIn ? " (a stand-in)" : "");

/** A line for each client, or for each of its nodes where they differ. */
function programLines(plan: readonly PlannedNode[]): Set<string> {
  const lineOf = (planned: PlannedNode): string => {
    const { name, client } = planned.node;
    const isShared = plan.every((other) => other.node.client !== client || programOf(other) === programOf(planned));
    return `${isShared ? client : name} runs ${programOf(planned)}`;
  };
  return new Set(plan.map(lineOf));
}

/** Where the table would be wider than the terminal's `columns`, the programs are listed below it. */
export function formatPlan(
  { plan, network: { profile }, checkpointSyncUrl }: Omit<Launched, "record">,
  columns = textStream().columns || Number.POSITIVE_INFINITY,
): string {
  const rows = plan.map(({ name, node, address, spec }) => [
    name,
    node.validators.slice(0, INDICES_SHOWN).join(",") + (node.validators.length > INDICES_SHOWN ? ",…" : ""),
    `${node.subnet}${node.isAggregator ? " (aggregator)" : ""}`,
    address === "127.0.0.1" ? node.ports.api : hostAndPort(node.host, node.ports.api),
    spec.program.mode,
  ]);
  const runs = plan.map(programOf);
  const wideTable = formatTable(
    [...HEADER, "RUNS"],
    rows.map((row, index) => [...row, runs[index] ?? ""]),
  );
  const fits = stripVTControlCharacters(wideTable)
    .split("\n")
    .every((line) => line.length <= columns);
  const plugins = plan.flatMap(({ client: { name, origin, overridesBuiltIn } }) =>
    origin === "built-in"
      ? []
      : [`${name} comes from the plugin ${origin}${overridesBuiltIn ? ", which overrides the built-in client" : ""}.`],
  );
  const source = checkpointSyncUrl ? redactUrls(checkpointSyncUrl) : "their own data or genesis";
  return [
    ...(fits ? [wideTable] : [formatTable(HEADER, rows), ...programLines(plan)]),
    ...new Set(plugins),
    `Profile ${profile}; the nodes start from ${source}.`,
  ].join("\n");
}

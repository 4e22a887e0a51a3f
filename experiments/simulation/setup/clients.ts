// What each node needs under Shadow, by what its client's module declares.
import { closeSync, openSync, readSync } from "node:fs";
import { basename, dirname } from "node:path";
import { groupBy } from "../../../base/collections.ts";
import { SpinNodeError } from "../../../base/errors.ts";
import { findExecutable } from "../../../base/executable.ts";
import { listed } from "../../../base/wording.ts";
import { PROOF_STEPS, type ProofStep } from "../../../client-cmds/define-client.ts";
import type { Context, Variables } from "../../../devnet/context.ts";
import type { PlannedNode } from "../../../devnet/plan/plan.ts";
import type { Resolved } from "../../../devnet/plan/resolve.ts";
import { namesOf, programName, type ServiceSpec } from "../../../devnet/plan/service.ts";
import type { NodeChoices, ProofChoices } from "../job.ts";

/** The rest of the user's environment stays outside: it would be written into the config, and could change a run. */
const PASSED_VARIABLES = ["PATH", "HOME", "LD_LIBRARY_PATH", "RUST_LOG", "RUST_BACKTRACE"];
const HEADER_BYTES = 4096;
const PT_INTERP = 3;
const MAX_NAMED = 4;

export function passedVariables(variables: Variables, names = PASSED_VARIABLES): Record<string, string> {
  return Object.fromEntries(names.flatMap((name) => (variables[name] === undefined ? [] : [[name, variables[name]]])));
}

/** Once one node needs the library, every program gets it: none can fork without it then. */
export function withPreload(env: Record<string, string>, { preload }: NodeChoices): Record<string, string> {
  if (!preload) return env;
  // LD_PRELOAD cannot hold a path with a space, but the search path can.
  return {
    ...env,
    LD_PRELOAD: [basename(preload), env.LD_PRELOAD].filter(Boolean).join(":"),
    LD_LIBRARY_PATH: [dirname(preload), env.LD_LIBRARY_PATH].filter(Boolean).join(":"),
  };
}

const askedSteps = ({ proofRates = {} }: ProofChoices): ProofStep[] => PROOF_STEPS.filter((step) => proofRates[step]);

/** The planned service, with its client's additions. `own` holds the user's variables for that client. */
export function specUnderShadow(
  { variables }: Context,
  { spec, client: { shadow } }: PlannedNode,
  choices: NodeChoices,
  own: Variables = {},
): ServiceSpec {
  const stub = choices.stubsProofs ? shadow.stubProofs : undefined;
  const rates = askedSteps(choices).flatMap((step) => {
    const flag = shadow.rateFlags?.[step];
    return flag ? [flag, String(choices.proofRates?.[step])] : [];
  });
  const inherited = { ...passedVariables(variables), ...passedVariables(own, Object.keys(own)) };
  const env: Record<string, string> = { NO_COLOR: "1", ...inherited, ...shadow.env, ...stub?.env, ...spec.env };
  // Some clients refuse a flag that comes twice.
  const stubArgs = stub?.args?.every((word) => spec.args.includes(word)) ? [] : (stub?.args ?? []);
  return {
    ...spec,
    args: [...spec.args, ...(shadow.args ?? []), ...stubArgs, ...rates],
    env: withPreload(env, choices),
  };
}

/** Shadow gets into a program through the dynamic loader, and a static program names none. */
export function isStaticBinary(file: string): boolean {
  const header = Buffer.alloc(HEADER_BYTES);
  const descriptor = openSync(file, "r");
  try {
    readSync(descriptor, header);
  } finally {
    closeSync(descriptor);
  }
  if (header.toString("latin1", 0, 5) !== "\x7fELF\x02") return false;
  const [start, size, count] = [Number(header.readBigUInt64LE(32)), header.readUInt16LE(54), header.readUInt16LE(56)];
  if (start + size * count + 4 > HEADER_BYTES) return false;
  return !Array.from({ length: count }, (_, place) => header.readUInt32LE(start + place * size)).includes(PT_INTERP);
}

export const STATIC_BINARY = "is linked statically, and Shadow runs only dynamically linked programs";

/** Why the node cannot run under Shadow, and the fix. It follows "NODE cannot be simulated: ". */
function obstacleOf({ variables }: Context, { node, client, spec }: PlannedNode, isNamed: boolean): string | undefined {
  const nameIt = `name it with --binary ${node.client}=PATH.`;
  const { specialBuild } = client.shadow;
  if (specialBuild && !isNamed) return `${node.client} needs a special build. ${specialBuild} Then ${nameIt}`;
  const command = programName(spec);
  const file = spec.program.mode === "binary" && findExecutable(command, spec.env.PATH ?? variables.PATH, spec.cwd);
  if (!file && isNamed) return `${command} is missing or not executable. Build it, and ${nameIt}`;
  if (!file) {
    const lookedFor = spec.program.mode === "binary" ? `, and there is no binary at ${command}` : "";
    return `Shadow cannot run an image${lookedFor}. Build ${node.client}, and ${nameIt}`;
  }
  return isStaticBinary(file) ? `${file} ${STATIC_BINARY}. Link it dynamically, and ${nameIt}` : undefined;
}

function some(nodes: readonly PlannedNode[]): string {
  const names = namesOf(nodes);
  return listed(
    names.length > MAX_NAMED ? [...names.slice(0, MAX_NAMED - 1), `${names.length - MAX_NAMED + 1} more`] : names,
  );
}

/** Refuses every node that cannot run under Shadow. Returns the warnings about the others. */
export function checkClients(
  context: Context,
  { requests }: Resolved,
  plan: readonly PlannedNode[],
  choices: ProofChoices,
): string[] {
  const isNamed = ({ name, node }: PlannedNode): boolean =>
    Boolean(requests.get(name)?.overrides.binary ?? node.overrides.binary);
  const refusals = [...groupBy(plan, (planned) => obstacleOf(context, planned, isNamed(planned)))].flatMap(
    ([obstacle, nodes]) => (obstacle ? `${some(nodes)} cannot be simulated: ${obstacle}` : []),
  );
  if (refusals.length > 0) throw new SpinNodeError("invalid-usage", refusals.join("\n"));

  const warnings = plan.flatMap((planned) => {
    const { name, shadow, isStandIn } = planned.client;
    const { image } = planned.node.overrides;
    const lacking = askedSteps(choices).filter((step) => !shadow.rateFlags?.[step]);
    return [
      shadow.specialBuild && `${name} runs under Shadow only as a special build. ${shadow.specialBuild}`,
      image &&
        !isNamed(planned) &&
        `Shadow cannot run the image ${image}, so ${programName(planned.spec)} runs instead.`,
      choices.stubsProofs && !shadow.stubProofs && !isStandIn && `--stub-proofs has no effect on ${name}.`,
      lacking.length > 0 && `${name} takes no rate for ${listed(lacking, "or")}, so that costs it no time.`,
    ];
  });
  return [...new Set(warnings.flatMap((warning) => warning || []))];
}

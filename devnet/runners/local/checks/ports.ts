import { messageOf, SpinNodeError } from "../../../../base/errors.ts";
import { isPortFree } from "../../../../base/ports.ts";
import { plural } from "../../../../base/wording.ts";
import type { Context } from "../../../context.ts";
import type { PlannedNode } from "../../../plan/plan.ts";
import type { SidecarChoices } from "../../../plan/start-options.ts";
import { LOOPBACK, wantedSidecars } from "../../../sidecars/plan.ts";
import { addressOf, type SidecarDefaults, variableName } from "../../../sidecars/sidecar.ts";
import { isUp } from "../../../state/observed.ts";
import type { CheckResult } from "../../shared/check-result.ts";
import { failureOf, ok, warning } from "../../shared/check-result.ts";
import { observerWith } from "../../shared/observe.ts";
import { localControl } from "../control.ts";
import { checkPorts } from "../preflight.ts";

/** A port is fine if this network's own running service holds it. A sidecar's busy port is only a warning. */
export async function checkFreePorts(
  context: Context,
  plan: readonly PlannedNode[],
  choices: SidecarChoices,
): Promise<CheckResult> {
  const { variables } = context;
  const observed = await observerWith(context, localControl)();
  const own = observed?.record.services.filter(({ name }) => isUp(observed.states.get(name))) ?? [];
  const specs = plan.map(({ spec }) => spec);
  try {
    await checkPorts(specs, own);
  } catch (error) {
    if (!(error instanceof SpinNodeError)) throw error;
    return failureOf(error);
  }

  const problemOf = async (kind: SidecarDefaults): Promise<string | undefined> => {
    const { port } = addressOf({ variables, ...LOOPBACK }, kind);
    const holder = specs.find(({ ports }) => ports.some((each) => each.port === port && each.protocol === "tcp"));
    const isOwn = own.some(({ name, spec }) => name === kind.name && spec.ports.some((each) => each.port === port));
    if (holder) return `port ${port} belongs to ${holder.name}.`;
    return isOwn || (await isPortFree({ port, protocol: "tcp" })) ? undefined : `port ${port} is in use.`;
  };
  const kinds = wantedSidecars(variables, plan, choices).map(({ kind }) => kind);
  const faults: [string, string][] = [];
  for (const kind of kinds) {
    const fault = await problemOf(kind).catch(messageOf);
    if (fault) faults.push([`${kind.title}: ${fault}`, variableName(kind, "HOST_PORT")]);
  }
  if (faults.length > 0)
    return warning(
      faults.map(([message]) => message).join("\n"),
      `Choose another with ${faults.map(([, name]) => name).join(", ")}.`,
    );
  const count = specs.flatMap(({ ports }) => ports).length + kinds.length;
  return ok(`${plural(count, "port")} are free${own.length > 0 ? ", or held by this network" : ""}.`);
}

// `--offset auto`: the seconds that a start needs after it has set the genesis time. Keys and images come before that.
import { availableParallelism } from "node:os";
import type { PlannedNode } from "../plan/plan.ts";

/** To spawn the supervisor, and for the first node to answer. */
const LOCAL_SECONDS = 2;
/** To run the playbook's last steps on all hosts at once. */
const REMOTE_SECONDS = 20;
/** The work for each node, on one core. A validator's two keys are 17 MB that its node must parse. */
const SECONDS_FOR = { binary: 0.5, docker: 1.5, validator: 0.05 };

function workSeconds(plan: readonly PlannedNode[]): number {
  const ofNode = ({ spec, node }: PlannedNode): number =>
    SECONDS_FOR[spec.program.mode] + SECONDS_FOR.validator * node.validators.length;
  return plan.reduce((sum, planned) => sum + ofNode(planned), 0);
}

export function localStartSeconds(plan: readonly PlannedNode[]): number {
  // The engine starts only a few containers at a time, however many cores there are.
  return LOCAL_SECONDS + Math.ceil(workSeconds(plan) / Math.min(4, availableParallelism()));
}

/** The hosts' cores are unknown, so each counts as one. Each host also costs this machine a little. */
export function remoteStartSeconds(plansByHost: readonly (readonly PlannedNode[])[]): number {
  return REMOTE_SECONDS + plansByHost.length + Math.ceil(Math.max(0, ...plansByHost.map(workSeconds)));
}

import { namesOf } from "../../../plan/service.ts";
import { isUp } from "../../../state/observed.ts";
import { readStopped } from "../../../state/stopped.ts";
import { type FoundService, isNode, REMOTE_LABELS } from "../hosts/host-facts.ts";
import { isObserver } from "../sidecars/observability.ts";
import type { Deploy, Target } from "./deploy.ts";
import { isWholeNetwork, specsOf } from "./deploy.ts";

/** What a start takes away from one host, besides replacing the services of its plan. */
export interface Changes {
  /** Services that are removed and not started again. */
  readonly remove: readonly string[];
  /** Data folders. */
  readonly wipe: readonly string[];
  /** Nodes that stay as they are. */
  readonly untouched: readonly FoundService[];
  /** Nodes that were not asked for, and that run on another genesis. */
  readonly onOldGenesis: readonly string[];
}

export function changesOn(deploy: Deploy, target: Target): Changes {
  const { resolved, options, earlier } = deploy;
  const { host, facts, plan } = target;
  const genesisRoot = resolved.genesis?.blockRoot;
  const planned = namesOf(specsOf(target));
  const renamed = [...(resolved.replacement?.renames.keys() ?? [])];
  const configured = namesOf(resolved.network.nodes);
  const isOutdated = ({ labels }: FoundService): boolean => labels[REMOTE_LABELS.genesis] !== genesisRoot;
  const isJoiningNode = (name: string): boolean =>
    earlier?.services.some((known) => known.name === name && known.request?.guestFile) ?? false;
  const hasPlaceHere = ({ name }: FoundService): boolean =>
    host.services.includes(name) && (configured.includes(name) || isJoiningNode(name));
  const isToRemove = (service: FoundService): boolean => {
    if (renamed.includes(service.name)) return true;
    if (!isNode(service)) return isOutdated(service) || (isWholeNetwork(deploy) && isObserver(service.name));
    return hasPlaceHere(service)
      ? isOutdated(service) && !isUp(service)
      : isOutdated(service) || isWholeNetwork(deploy);
  };

  const unplanned = facts.services.filter(({ name }) => !planned.includes(name));
  const untouched = unplanned.filter((service) => isNode(service) && !isToRemove(service));
  const own = ownNamesOn(deploy, target);
  const isStale = ([name, stamp]: [string, string]): boolean =>
    (stamp ? stamp !== genesisRoot && own.includes(name) : !genesisRoot && configured.includes(name)) ||
    renamed.includes(name) ||
    target.sidecars.some(({ spec, resetsData }) => resetsData && spec.name === name) ||
    (Boolean(options.cleanData) && namesOf(plan).includes(name));
  return {
    remove: namesOf(unplanned.filter(isToRemove)),
    wipe: Object.entries(facts.stamps)
      .filter(isStale)
      .map(([name]) => name),
    untouched,
    onOldGenesis: namesOf(untouched.filter(isOutdated)),
  };
}

/** The running nodes whose chain the start would delete. */
export function wipedWhileRunning(deploy: Deploy, target: Target): string[] {
  const { wipe } = changesOn(deploy, target);
  return namesOf(
    target.facts.services.filter((service) => isNode(service) && isUp(service) && wipe.includes(service.name)),
  );
}

/** The services of this network, now or earlier. A data folder or a key file of any other name is left alone. */
export function ownNamesOn({ session, resolved, earlier }: Deploy, target: Target): string[] {
  const known = [...(earlier?.nodes ?? []), ...readStopped(session.context.layout), ...target.facts.services];
  return namesOf([...resolved.network.nodes, ...specsOf(target), ...known]);
}

// Other people may depend on a chain on the hosts, so a deploy looks at whose it is before it changes anything.

import { SpinNodeError } from "../../../base/errors.ts";
import { listed } from "../../../base/wording.ts";
import type { Layout } from "../../context.ts";
import { namesOf } from "../../plan/service.ts";
import { originalOf } from "../../state/record.ts";
import type { RunRecord } from "../../state/record-types.ts";
import type { Deploy, Target } from "./deploy/deploy.ts";
import type { FoundService } from "./hosts/host-facts.ts";
import { isNode, REMOTE_LABELS } from "./hosts/host-facts.ts";

const REMEMBERED_CHAINS = 20;

/** The genesis roots that this folder has deployed, the latest last. A host that was away may still run an old one. */
export function deployedChains(earlier: RunRecord | undefined, latest?: string): string[] {
  const roots = [...(earlier?.remote?.chains ?? []), ...(earlier?.remote ? [earlier.chain.genesisRoot] : []), latest];
  return [...new Set(roots.flatMap((root) => root ?? []))].slice(-REMEMBERED_CHAINS);
}

/** If this folder is a copy: whether the original started the service. */
export function startedByOriginal(layout: Layout): (service: FoundService) => boolean {
  const launches = originalOf(layout)?.launchIds ?? [];
  return ({ labels }) => launches.includes(labels[REMOTE_LABELS.launch] ?? "");
}

/** Says what the hosts run that this folder did not start. It throws unless the user asked for a new genesis. */
export function checkOtherChain({ session, options, resolved, earlier }: Deploy, targets: readonly Target[]): void {
  const { layout, reporter } = session.context;
  const ownChains = deployedChains(earlier, resolved.genesis?.blockRoot);
  const isOriginals = startedByOriginal(layout);
  const chainOf = ({ labels }: FoundService): string => labels[REMOTE_LABELS.genesis] ?? "";
  const found = targets.flatMap(({ host, facts }) => {
    const nodes = facts.services.filter(
      (node) => isNode(node) && (isOriginals(node) || !ownChains.includes(chainOf(node))),
    );
    const roots = [...new Set(nodes.map((node) => chainOf(node).slice(0, 10)))];
    return nodes.length > 0 ? `  ${host.name} runs ${listed(namesOf(nodes).sort())} (genesis ${listed(roots)})` : [];
  });
  if (found.length === 0) return;
  const reason = [`The hosts run a chain in ${session.fleet.root} that this folder did not start:`, ...found].join(
    "\n",
  );
  if (options.generateGenesis) {
    reporter.warn(`${reason}\nA new genesis replaces it.`);
    return;
  }
  throw new SpinNodeError("already-running", {
    reason: `${reason}\nNothing was changed.`,
    fix: "Add --generateGenesis to replace that chain, or --prefix NAME to run beside it. `status` and `logs` show it.",
  });
}

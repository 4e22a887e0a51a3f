// One cause should give one finding, so a finding that only shows the effect of another is dropped.
import type { Finding, FindingCode } from "../status.ts";

const SILENCE = ["node-unresponsive", "node-stuck"] as const;
const LAG = ["node-behind", "node-finality-behind", "blocks-ignored"] as const;
const VOTE_FLOW = ["aggregator-idle", "votes-rejected", "blocks-empty", "votes-missing"] as const;

/** What a finding explains: `own` on the nodes that it names, and `all` on every node. A warning explains only lost votes there. */
const EFFECTS: Partial<Record<FindingCode, { own?: readonly FindingCode[]; all?: readonly FindingCode[] }>> = {
  "engine-unavailable": { own: [...SILENCE, "node-down"] },
  "host-unreachable": { own: [...SILENCE, "node-down"] },
  "keys-expiring": { all: [...LAG, ...VOTE_FLOW] },
  "history-limit": { all: [...LAG, ...VOTE_FLOW] },
  "disk-full": { own: ["node-restarting", "node-stuck", ...LAG] },
  partitioned: { all: [...LAG, ...VOTE_FLOW] },
  "clock-skew": { own: ["blocks-ignored"], all: ["votes-rejected"] },
  "node-restarting": { own: ["node-unresponsive", "no-peers", "memory-growing", ...LAG] },
  "slow-prover": { own: [...SILENCE, "clock-skew", "no-peers"], all: [...LAG, ...VOTE_FLOW, "fork"] },
  "node-stuck": { own: ["node-unresponsive", "clock-skew", "no-peers", ...LAG], all: VOTE_FLOW },
  "no-peers": { own: ["node-finality-behind", "blocks-ignored", ...VOTE_FLOW] },
  "no-supermajority": { all: VOTE_FLOW },
  "no-aggregator": { all: VOTE_FLOW },
  "blocks-ignored": { own: ["node-behind", "node-finality-behind"], all: VOTE_FLOW },
  fork: { own: ["node-finality-behind"], all: VOTE_FLOW },
  "node-behind": { own: VOTE_FLOW },
  "aggregator-idle": { all: ["blocks-empty", "votes-missing"] },
  "votes-rejected": { all: ["blocks-empty", "votes-missing"] },
  "votes-missing": { all: ["blocks-empty"] },
};

/** `findings` is sorted with causes first. A finding is dropped when those before it explain it on all its nodes. */
export function withoutEffects(findings: readonly Finding[], mustStay: (finding: Finding) => boolean): Finding[] {
  const kept: Finding[] = [];
  for (const one of findings) {
    const explains = ({ code, nodes, severity }: Finding, name: string): boolean => {
      const { own = [], all = [] } = EFFECTS[code] ?? {};
      const reachesOthers = severity === "error" || (nodes.length > 0 && VOTE_FLOW.some((code) => code === one.code));
      return nodes.includes(name) ? [...own, ...all].includes(one.code) : reachesOthers && all.includes(one.code);
    };
    const isEffect = one.nodes.length > 0 && one.nodes.every((name) => kept.some((cause) => explains(cause, name)));
    if (!isEffect || mustStay(one)) kept.push(one);
  }
  return kept;
}

import type { Started } from "../../devnet/runners/runner.ts";
import { print, printJson } from "../output.ts";
import { planJson } from "./plan.ts";

export function showStarted({ sidecars, record, plan, isUnchanged }: Started, asJson: boolean | undefined): void {
  for (const { title, url } of sidecars) print(`${title}: ${url}`);
  if (!asJson) return;
  const { genesisTime, genesisRoot } = record.chain;
  printJson({
    changed: !isUnchanged,
    genesisTime,
    blockRoot: genesisRoot,
    nodes: planJson(plan),
    sidecars: sidecars.map(({ spec, url }) => ({ name: spec.name, url })),
  });
}

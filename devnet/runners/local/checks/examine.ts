import type { Context } from "../../../context.ts";
import type { Engine } from "../../../docker/engine.ts";
import { planNodes } from "../../../plan/plan.ts";
import type { Resolved } from "../../../plan/resolve.ts";
import { isBinary, isContainer } from "../../../plan/service.ts";
import type { Examination } from "../../runner.ts";
import { skipped } from "../../shared/check-result.ts";
import { localPlacement } from "../placement.ts";
import { checkCorePattern, readCorePattern } from "./core-pattern.ts";
import { checkFreePorts } from "./ports.ts";
import { checkBinaries, checkImages } from "./programs.ts";
export async function examineLocally(
  context: Context,
  resolved: Resolved | undefined,
  engine: Engine | undefined,
  metrics: boolean,
): Promise<Examination> {
  const placement = localPlacement(context, engine?.architecture);
  const plan = resolved ? await planNodes(context, { resolved, placement }) : [];
  const specs = plan.map(({ spec }) => spec);
  const [containers, binaries] = [specs.filter(isContainer), specs.filter(isBinary)];
  const noPlan = !resolved && skipped("It needs a valid config.");
  const noContainers = containers.length === 0 && skipped("No node runs in Docker.");
  const wantsDumps = specs.some(({ coreDumps }) => coreDumps);
  const checks = {
    images: noPlan || noContainers || (engine ? checkImages(engine, containers) : skipped("It needs the engine.")),
    binaries: noPlan || (binaries.length > 0 ? checkBinaries(context, binaries) : skipped("No node runs as a binary.")),
    ports: noPlan || checkFreePorts(context, plan, { checkpointServer: true, explorer: true, metrics }),
    ansible: skipped("Only remote hosts need it."),
    "core-pattern": checkCorePattern(readCorePattern(), wantsDumps),
  };
  return { plan, mayNeedEngine: metrics || !resolved, checks };
}

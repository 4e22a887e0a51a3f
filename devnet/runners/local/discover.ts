// What this machine shows of the user's networks, without any run record.
import { readdirSync, readFileSync, readlinkSync, statSync } from "node:fs";
import { systemCodeOf } from "../../../base/errors.ts";
import { runProgram } from "../../../base/run-program.ts";
import type { Context } from "../../context.ts";
import { listContainers } from "../../docker/containers.ts";
import { openEngineIfAny } from "../../docker/engine.ts";
import { layoutOf } from "../../state/layout.ts";
import type { Sighting } from "../runner.ts";

const SUPERVISOR = /cli\/bin\/supervisor\.js[\0 ](\/.*)[\0 ](\w+)\0?$/s;

export async function discoverLocally(context: Context, asksEngine: boolean): Promise<Sighting[]> {
  const [supervisors, containers] = await Promise.all([findSupervisors(), asksEngine ? findContainers(context) : []]);
  return [...supervisors, ...containers];
}

async function findSupervisors(): Promise<Sighting[]> {
  const sightingIn = (commandLine: string): Sighting[] => {
    const [, networkDir, launchId] = SUPERVISOR.exec(commandLine) ?? [];
    return networkDir && launchId ? [{ networkDir, launchId }] : [];
  };
  if (process.platform !== "linux") {
    const { stdout } = await runProgram("/bin/ps", ["-xww", "-o", "command="]);
    return stdout.split("\n").flatMap(sightingIn);
  }
  return readdirSync("/proc").flatMap((pid) => {
    try {
      if (!/^\d+$/.test(pid) || statSync(`/proc/${pid}`).uid !== process.getuid?.()) return [];
      const [sighting] = sightingIn(readFileSync(`/proc/${pid}/cmdline`, "utf8"));
      if (!sighting) return [];
      // Its output goes to a file in the network's folder, so that link follows a rename.
      const [, current] = /^(.*)\/data\/\.spin-node\/[^/]+$/s.exec(readlinkSync(`/proc/${pid}/fd/1`)) ?? [];
      return current ? [sighting, { ...sighting, networkDir: current }] : sighting;
    } catch {
      return [];
    }
  });
}

async function findContainers(context: Context): Promise<Sighting[]> {
  const engine = await openEngineIfAny(context);
  const containers = engine ? await listContainers(engine) : [];
  return containers.flatMap(({ networkDir, launchId, service, state }) =>
    networkDir && launchId && service && (state === "running" || state === "paused") && !isAnotherUsers(networkDir)
      ? { networkDir, launchId, service }
      : [],
  );
}

/** Users share an engine. Whoever started a network made its data folder. */
function isAnotherUsers(networkDir: string): boolean {
  try {
    return statSync(layoutOf(networkDir).stateDir).uid !== process.getuid?.();
  } catch (error) {
    return systemCodeOf(error) === "EACCES";
  }
}

// What this machine shows of the user's networks, without any run record.

import { readdirSync, readFileSync, readlinkSync, statSync } from "node:fs";
import { systemCodeOf } from "../../../base/errors.ts";
import { runProgram } from "../../../base/run-program.ts";
import type { Context } from "../../context.ts";
import { listContainers } from "../../docker/containers.ts";
import { openEngineIfAny } from "../../docker/engine.ts";
import { layoutOf } from "../../state/layout.ts";
import type { Sighting } from "../runner.ts";
import { SERVICE_VARIABLE } from "./processes.ts";

const SUPERVISOR = /cli\/bin\/supervisor\.js[\0 ](\/.*)[\0 ](\w+)\0?$/s;

export async function discoverLocally(context: Context, asksEngine: boolean): Promise<Sighting[]> {
  const [processes, containers] = await Promise.all([findProcesses(), asksEngine ? findContainers(context) : []]);
  return [...processes, ...containers];
}

async function findProcesses(): Promise<Sighting[]> {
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
      const commandLine = readFileSync(`/proc/${pid}/cmdline`, "utf8");
      const [sighting] = sightingIn(commandLine);
      if (!sighting) return binaryIn(commandLine, readFileSync(`/proc/${pid}/environ`, "utf8").split("\0"));
      // Its output goes to a file in the network's folder, so that link follows a rename.
      const [, current] = /^(.*)\/data\/\.spin-node\/[^/]+$/s.exec(readlinkSync(`/proc/${pid}/fd/1`)) ?? [];
      return current ? [sighting, { ...sighting, networkDir: current }] : sighting;
    } catch {
      return [];
    }
  });
}

/** A binary's arguments name its data folder, as it was at the start. */
function binaryIn(commandLine: string, variables: readonly string[]): Sighting[] {
  const [launchId, service] =
    variables
      .find((each) => each.startsWith(`${SERVICE_VARIABLE}=`))
      ?.split(/[=/]/)
      .slice(1) ?? [];
  const argument = commandLine.split("\0").find((each) => each.includes(`/data/${service}`));
  const networkDir = argument?.slice(argument.indexOf("/"), argument.lastIndexOf(`/data/${service}`));
  return launchId && service && networkDir ? [{ networkDir, launchId, service }] : [];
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

import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { SpinNodeError } from "../../base/errors.ts";
import { listed, shellLine } from "../../base/wording.ts";
import type { PullPolicy } from "../../config/choices.ts";
import type { Context, Variables } from "../context.ts";
import { isBinary, namesOf, type ServiceSpec } from "../plan/service.ts";
import { canReachPublishedPorts, RELAY_IMAGE } from "./bridge.ts";
import { type Engine, engineMessage, ignoring } from "./engine.ts";
import { ensureImages } from "./images.ts";
import { seesPath, sharesLoopback } from "./probes.ts";

/** The fields of the engine's `/info` that spin-node reads. */
export interface EngineInfo {
  readonly ServerVersion?: string;
  readonly OperatingSystem?: string;
  readonly MemTotal?: number;
  readonly DockerRootDir?: string;
}

const DESKTOP_FOLDERS = ["Library/Group Containers/group.com.docker", ".docker/desktop"];
export const HOST_NETWORK_FIX =
  'In Docker Desktop 4.34 or later, tick Settings > Resources > Network > "Enable host networking", then "Apply and restart". With another engine, point DOCKER_HOST at one that runs directly on this machine, or run all nodes with --mode binary.';

export const separateNetworkNote = ({ address }: Engine): string =>
  `The host network of the Docker engine at ${address.host} is not this machine's`;

/** Whether a container on the engine's host network shares this machine's 127.0.0.1. */
export async function sharesHostNetwork(engine: Engine, variables: Variables): Promise<boolean> {
  const chosen = variables.SPIN_NODE_DOCKER_NETWORK;
  if (chosen === "host" || chosen === "bridge") return chosen === "host";
  if (chosen) {
    throw new SpinNodeError("invalid-usage", {
      reason: `SPIN_NODE_DOCKER_NETWORK is "${chosen}".`,
      fix: "Give host or bridge, or unset it.",
    });
  }
  const [info, isShared] = await Promise.all([engine.docker.info().catch(ignoring()), sharesLoopback(engine)]);
  const system = (info as EngineInfo).OperatingSystem ?? "";
  // These two connect a virtual machine's loopback to this machine's in ways that the probe cannot judge.
  if (system.includes("Docker Desktop")) return hasDesktopHostNetworking(variables.HOME || homedir());
  if (system.includes("OrbStack")) return true;
  return isShared ?? process.platform === "linux";
}

/** The file's name and the key's case changed in Docker Desktop 4.35. A setting at its default may be left out. */
function hasDesktopHostNetworking(home: string): boolean {
  const files = DESKTOP_FOLDERS.flatMap((folder) =>
    ["settings-store.json", "settings.json"].map((name) => join(home, folder, name)),
  );
  for (const file of files) {
    try {
      const settings = JSON.parse(readFileSync(file, "utf8"));
      return (settings.HostNetworkingEnabled ?? settings.hostNetworkingEnabled) === true;
    } catch {
      // The next file may be the one in use.
    }
  }
  return false;
}

/** Pulls the relays' image if it is missing, and throws unless a published port can be reached from this machine. */
export async function checkBridge(context: Context, engine: Engine, pull?: PullPolicy): Promise<void> {
  const failure = (problem: string): SpinNodeError =>
    new SpinNodeError("engine-unavailable", {
      reason: `${separateNetworkNote(engine)}, and ${problem}. So no node could be reached.`,
      fix: HOST_NETWORK_FIX,
    });
  const images = await ensureImages(engine, [{ image: RELAY_IMAGE }], pull === "never" ? pull : "missing", context);
  const pullFailure = images.missing.get(RELAY_IMAGE);
  if (pullFailure) throw failure(`${RELAY_IMAGE}, the image that publishes the ports, is missing (${pullFailure})`);
  const isReachable = await canReachPublishedPorts(engine, context.signal).catch((error) => {
    context.signal?.throwIfAborted();
    throw failure(`it could not publish a port (${engineMessage(error)})`);
  });
  if (!isReachable) throw failure("the ports that it publishes do not appear on this machine's 127.0.0.1");
}

function isOnThisMachine(host: string): boolean {
  return /^unix:|^\w+:\/\/(localhost|127\.[\d.]+|\[::1\])(:|\/|$)/.test(host);
}

/** The engine cannot mount the network folder. The library then tries a temporary folder elsewhere. */
export class UnsharedFolderError extends SpinNodeError {}

export async function refuseUnsharedFolder({ layout }: Context, engine: Engine): Promise<void> {
  // A file is the better test: an earlier `docker run -v` may have made an empty folder in the virtual machine.
  if (await seesPath(engine, existsSync(layout.configFile) ? layout.configFile : layout.networkDir)) return;
  const { host } = engine.address;
  throw new UnsharedFolderError("engine-unavailable", {
    reason: `The Docker engine at ${host} cannot see the folder ${layout.networkDir}, which the containers must mount.`,
    fix: isOnThisMachine(host)
      ? `Move it into your home folder, or share it: in Docker Desktop under Settings > Resources > File sharing, in Colima with \`colima start --mount ${shellLine([`${layout.networkDir}:w`])}\`.`
      : "Point DOCKER_HOST or the Docker context at an engine on this machine. For other machines, use --deploymentMode ansible.",
  });
}

/** Only TCP is relayed, because Colima forwards no UDP. So the nodes' QUIC must stay inside the containers' loopback. */
export function refuseUnreachablePeers(engine: Engine, nodes: readonly ServiceSpec[]): void {
  const refuse = (problem: string, fix: string): never => {
    const explanation = { reason: `${separateNetworkNote(engine)}, so ${problem}.`, fix: `${fix} ${HOST_NETWORK_FIX}` };
    throw new SpinNodeError("engine-unavailable", explanation);
  };
  const binaries = namesOf(nodes.filter(isBinary));
  const elsewhere = namesOf(nodes.filter(({ host }) => !/^(127\.|::1$|localhost$)/.test(host)));
  if (binaries.length > 0)
    refuse(
      `containers cannot peer with binaries (${listed(binaries)})`,
      "Run all nodes in Docker, or turn host networking on.",
    );
  if (elsewhere.length > 0)
    refuse(
      `other nodes cannot reach ${listed(elsewhere)}`,
      "Set enrFields.ip to 127.0.0.1, or turn host networking on.",
    );
}

import type Docker from "dockerode";
import type { DockerOptions } from "../../client-cmds/launch.ts";
import type { ContainerSpec } from "../plan/service.ts";

/** These labels mark a container as ours. */
export const LABELS = {
  network: "spin-node.network",
  node: "spin-node.node",
  genesis: "spin-node.genesis-root",
  launch: "spin-node.launch",
  folder: "spin-node.folder-id",
  relay: "spin-node.relay",
} as const;

const CONTAINER_LOG_LIMITS = { "max-size": "50m", "max-file": "2" } as const;

export interface ContainerRun {
  readonly networkDir: string;
  /** Tells a local network folder from a later one at the same path. */
  readonly folderId?: string;
  readonly genesisRoot: string;
  readonly launchId: string;
  /** Whether the engine restarts it after a crash or a reboot. */
  readonly restarts: boolean;
  /** The container whose network it joins, in place of the host network. */
  readonly loopbackId?: string;
}

/** The client's options, and those that core dumps need: a writable working folder, and a PID 1 that can dump. */
export function dockerOptionsOf({ program: { options }, coreDumps }: ContainerSpec): DockerOptions {
  if (!coreDumps) return options;
  const ulimits = [
    ...(options.ulimits ?? []).filter(({ name }) => name !== "core"),
    { name: "core", soft: -1, hard: -1 },
  ];
  return { ...options, init: true, workdir: "/data", ulimits };
}

export function containerConfig(spec: ContainerSpec, run: ContainerRun): Docker.ContainerCreateOptions {
  const options = dockerOptionsOf(spec);
  const configMount = spec.configDir
    ? [{ Type: "bind", Source: spec.configDir, Target: "/config", ReadOnly: true } as const]
    : [];
  return {
    Image: spec.program.image,
    Cmd: [...spec.args],
    Env: Object.entries(spec.env).map(([name, value]) => `${name}=${value}`),
    User: options.user,
    StopSignal: spec.stopSignal,
    WorkingDir: options.workdir,
    Entrypoint: options.entrypoint === undefined ? undefined : [options.entrypoint],
    Labels: {
      [LABELS.network]: run.networkDir,
      [LABELS.node]: spec.name,
      [LABELS.genesis]: run.genesisRoot,
      [LABELS.launch]: run.launchId,
      ...(run.folderId && { [LABELS.folder]: run.folderId }),
    },
    HostConfig: {
      NetworkMode: run.loopbackId ? `container:${run.loopbackId}` : "host",
      Mounts: [...configMount, { Type: "bind", Source: spec.dataDir, Target: "/data" }],
      Binds: options.volumes?.slice(),
      RestartPolicy: { Name: run.restarts ? "unless-stopped" : "no" },
      LogConfig: { Type: "json-file", Config: CONTAINER_LOG_LIMITS },
      Init: options.init,
      Privileged: options.privileged,
      PidMode: options.pid,
      SecurityOpt: options.securityOpt,
      CapAdd: options.capAdd,
      ExtraHosts: options.addHosts,
      Ulimits: options.ulimits?.map(({ name, soft, hard }) => ({ Name: name, Soft: soft, Hard: hard })),
      Memory: options.memoryBytes,
      MemorySwap: options.memorySwapBytes,
      ShmSize: options.shmBytes,
      NanoCpus: options.cpus && Math.round(options.cpus * 1e9),
      CpusetCpus: options.cpusetCpus,
    },
  };
}

import type { ContainerSpec } from "../plan/service.ts";
import { dockerOptionsOf } from "./container-config.ts";

type Value = string | number | boolean | undefined;

function flag(name: string, ...values: Value[]): string[] {
  return values.flatMap((value) => {
    if (value === undefined || value === false) return [];
    return value === true ? [name] : [name, String(value)];
  });
}

/** The `docker run` that starts the same container, for people to read and paste. Labels and log limits are left out. */
export function dockerRunLine(spec: ContainerSpec): string[] {
  const options = dockerOptionsOf(spec);
  return [
    ...["docker", "run", "--name", spec.containerName, "--network", "host"],
    ...flag(
      "-v",
      spec.configDir && `${spec.configDir}:/config:ro`,
      `${spec.dataDir}:/data`,
      ...(options.volumes ?? []),
    ),
    ...flag("-e", ...Object.entries(spec.env).map(([name, value]) => `${name}=${value}`)),
    ...flag("--platform", options.platform),
    ...flag("--stop-signal", spec.stopSignal),
    ...flag("--user", options.user),
    ...flag("--entrypoint", options.entrypoint),
    ...flag("--workdir", options.workdir),
    ...flag("--init", options.init),
    ...flag("--privileged", options.privileged),
    ...flag("--pid", options.pid),
    ...flag("--security-opt", ...(options.securityOpt ?? [])),
    ...flag("--cap-add", ...(options.capAdd ?? [])),
    ...flag("--add-host", ...(options.addHosts ?? [])),
    ...flag("--ulimit", ...(options.ulimits ?? []).map(({ name, soft, hard }) => `${name}=${soft}:${hard}`)),
    ...flag("--memory", options.memoryBytes),
    ...flag("--memory-swap", options.memorySwapBytes),
    ...flag("--shm-size", options.shmBytes),
    ...flag("--cpus", options.cpus),
    ...flag("--cpuset-cpus", options.cpusetCpus),
    spec.program.image,
    ...spec.args,
  ];
}

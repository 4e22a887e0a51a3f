import { join } from "node:path";
import { SpinNodeError } from "../../base/errors.ts";
import { hostAndPort } from "../../base/ports.ts";
import type { DockerOptions } from "../../client-cmds/launch.ts";
import type { Variables } from "../context.ts";
import { containerNameOf } from "../plan/plan.ts";
import type { ServiceSpec } from "../plan/service.ts";
import type { RunRecord } from "../state/record-types.ts";

export interface Sidecar {
  readonly spec: ServiceSpec;
  /** The name that users see. */
  readonly title: string;
  readonly url: string;
  /** The variable that chooses another port. */
  readonly portVariable?: string;
  /** What still works when its port is busy. Without this field, a busy port means that it is not started. */
  readonly withoutPort?: string;
  /** Empty its data folder first, even when the genesis is unchanged. */
  readonly resetsData?: boolean;
  /** The name of a sidecar that it depends on. */
  readonly needs?: string;
  /** Its URL is not shown. */
  readonly isUnlisted?: boolean;
  /** The launch id of a running copy that must be stopped first. */
  readonly replaces?: string;
}

/** The machine that sidecars are planned for. */
export interface SidecarHost {
  readonly record: RunRecord;
  readonly variables: Variables;
  /** The address at which users reach it. */
  readonly host: string;
  /** The address to listen on, unless a sidecar's `_BIND_ADDR` names another. */
  readonly bind: string;
  /** Each sidecar gets a folder in here. */
  readonly dataDir: string;
  readonly cwd: string;
  /** `UID:GID` for the images that can run as anyone, so that the user can delete their files. */
  readonly user?: string;
  /** For a sidecar whose `_DOCKER_PLATFORM` is not set. */
  readonly platform?: string;
}

/** A sidecar's defaults. Its variables are its name in capitals, followed by `_IMAGE`, `_CONTAINER`, `_HOST_PORT`, … */
export interface SidecarDefaults {
  readonly name: string;
  readonly title: string;
  readonly port: number;
  /** Absent for a program of our own. */
  readonly image?: string;
  /** Only if it differs from `name`. */
  readonly containerName?: string;
}

export interface Address {
  readonly bind: string;
  readonly port: number;
  readonly url: string;
}

export const variableName = ({ name }: SidecarDefaults, suffix: string): string => `${name.toUpperCase()}_${suffix}`;

export function addressOf(site: Pick<SidecarHost, "variables" | "host" | "bind">, kind: SidecarDefaults): Address {
  const { variables } = site;
  const name = ["HOST_PORT", "BIND_PORT"].map((suffix) => variableName(kind, suffix)).find((each) => variables[each]);
  const text = (name && variables[name]) ?? String(kind.port);
  const port = Number(text);
  if (!/^\d+$/.test(text) || port < 1 || port > 65535)
    throw new SpinNodeError("invalid-usage", { reason: `${name} is "${text}".`, fix: "Give a port from 1 to 65535." });
  const bind = variables[variableName(kind, "BIND_ADDR")] || site.bind;
  return { bind, port, url: `http://${hostAndPort(["0.0.0.0", "::"].includes(bind) ? site.host : bind, port)}` };
}

type Contents = Partial<Pick<ServiceSpec, "program" | "args" | "env" | "files">> & { readonly options?: DockerOptions };

/** A container of the kind's image, unless `contents` has a program of its own. */
export function sidecarOf(site: SidecarHost, kind: SidecarDefaults, { options, ...contents }: Contents): Sidecar {
  const { name, title } = kind;
  const variable = (suffix: string): string | undefined => site.variables[variableName(kind, suffix)] || undefined;
  const { port, url } = addressOf(site, kind);
  const spec: ServiceSpec = {
    name,
    role: "sidecar",
    client: name,
    host: site.host,
    program: {
      mode: "docker",
      image: variable("IMAGE") ?? kind.image ?? "",
      options: { platform: variable("DOCKER_PLATFORM") ?? site.platform, ...options },
    },
    containerName: variable("CONTAINER") ?? containerNameOf(kind.containerName ?? name, site.record.settings.prefix),
    args: [],
    env: {},
    dataDir: join(site.dataDir, name),
    files: {},
    ports: [{ port, protocol: "tcp", role: "HTTP" }],
    cwd: site.cwd,
    coreDumps: false,
    ...contents,
  };
  return { spec, title, url, portVariable: variableName(kind, "HOST_PORT") };
}

/** One that listens on its host's loopback has no URL to show. */
export type RemoteSidecar = Omit<Sidecar, "url"> & { readonly url?: string };

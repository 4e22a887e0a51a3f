import type { StopSignal } from "../../client-cmds/define-client.ts";
import type { Port, Program } from "../../client-cmds/launch.ts";

/** Everything that a runner needs to start one node or sidecar. Plain data, the same for every runner. */
export interface ServiceSpec {
  readonly name: string;
  readonly role: "node" | "sidecar";
  /** A node's client; a sidecar's own name. */
  readonly client: string;
  readonly host: string;
  readonly program: Program;
  /** The name with `--prefix` in front. */
  readonly containerName: string;
  readonly args: readonly string[];
  readonly env: Readonly<Record<string, string>>;
  /** Mounted read-only at `/config`. */
  readonly configDir?: string;
  /** Mounted at `/data`. It holds the log files too. */
  readonly dataDir: string;
  /** Text to write before the start, by path inside `dataDir`. */
  readonly files: Readonly<Record<string, string>>;
  /** The targets of symbolic links to make, as the service sees them, by path inside `dataDir`. */
  readonly links?: Readonly<Record<string, string>>;
  readonly ports: readonly Port[];
  /** A binary's working directory. */
  readonly cwd: string;
  readonly coreDumps: boolean;
  /** The default is SIGTERM. */
  readonly stopSignal?: StopSignal;
}

export type ContainerSpec = ServiceSpec & { readonly program: { readonly mode: "docker" } };
export type BinarySpec = ServiceSpec & { readonly program: { readonly mode: "binary" } };

export function isContainer(spec: ServiceSpec): spec is ContainerSpec {
  return spec.program.mode === "docker";
}

export function isBinary(spec: ServiceSpec): spec is BinarySpec {
  return spec.program.mode === "binary";
}

/** The image or the binary. */
export function programName({ program }: ServiceSpec): string {
  return program.mode === "docker" ? program.image : program.command;
}

export function namesOf(items: readonly { readonly name: string }[]): string[] {
  return items.map((item) => item.name);
}

export type Signal = "pause" | "resume" | "kill";

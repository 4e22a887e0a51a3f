import { SpinNodeError } from "../../../base/errors.ts";
import { findExecutable } from "../../../base/executable.ts";
import { isCheckout } from "../../../base/package-paths.ts";
import { isPortFree } from "../../../base/ports.ts";
import { plural } from "../../../base/wording.ts";
import type { Context } from "../../context.ts";
import { listContainers } from "../../docker/containers.ts";
import { type Engine, openEngine } from "../../docker/engine.ts";
import { ensureImages, type Images } from "../../docker/images.ts";
import { isContainer, type ServiceSpec } from "../../plan/service.ts";
import type { GenesisOptions } from "../../plan/start-options.ts";
import type { ServiceRecord } from "../../state/record-types.ts";

const STAND_IN_COMMAND = `NETWORK_DIR=sim-devnet ${isCheckout() ? "./spin-node.sh" : "spin-node"} --node all --generateGenesis`;

export async function engineFor(context: Context, specs: readonly ServiceSpec[]): Promise<Engine | undefined> {
  const count = specs.filter(isContainer).length;
  if (count === 0) return undefined;
  return openEngine(context).catch((error) => {
    if (!(error instanceof SpinNodeError) || error.code !== "engine-unavailable") throw error;
    const offer = `${plural(count, "node")} of this start ${count === 1 ? "runs" : "run"} in Docker. For a network that needs only Node.js, run:\n  ${STAND_IN_COMMAND}`;
    throw new SpinNodeError(
      error.code,
      { reason: error.reason, fix: `${error.fix ?? ""}\n${offer}` },
      { cause: error },
    );
  });
}

const portKey = ({ port, protocol }: ServiceSpec["ports"][number]): string => `${protocol.toUpperCase()} port ${port}`;

/** `leaving` are services that will be stopped before these start, so their ports count as free. */
export async function checkPorts(specs: readonly ServiceSpec[], leaving: readonly ServiceRecord[] = []): Promise<void> {
  const freed = new Set(leaving.flatMap(({ spec }) => spec.ports.map(portKey)));
  const claimed = new Map<string, string>();
  const check = async (spec: ServiceSpec, port: ServiceSpec["ports"][number]): Promise<string[]> => {
    const key = portKey(port);
    const other = claimed.get(key);
    claimed.set(key, spec.name);
    if (other === spec.name) return [];
    if (other) return [`${key} (${port.role} of ${spec.name}) is ${other}'s too, and both run on this machine.`];
    return freed.has(key) || (await isPortFree(port)) ? [] : [`${key} (${port.role} of ${spec.name}) is in use.`];
  };
  const busy = (await Promise.all(specs.flatMap((spec) => spec.ports.map((port) => check(spec, port))))).flat();
  if (busy.length === 0) return;
  const fix =
    "Stop what listens there (`lsof -i :PORT` names it), or give the node other ports in validator-config.yaml.";
  throw new SpinNodeError("port-busy", { reason: busy.join("\n"), fix });
}

/** Refuses a name that another container has. A container that this network folder did not start is never touched. */
export async function checkNames(
  { layout }: Context,
  engine: Engine | undefined,
  specs: readonly ServiceSpec[],
): Promise<void> {
  const wanted = specs.filter(isContainer).map((spec) => spec.containerName);
  const existing = engine && wanted.length > 0 ? await listContainers(engine) : [];
  const taken = existing.filter(({ containerName }) => wanted.includes(containerName));
  const own = engine && taken.length > 0 ? await listContainers(engine, layout.networkDir) : [];
  const foreign = taken.filter(({ id }) => !own.some((container) => container.id === id));
  if (foreign.length === 0) return;
  const causes = foreign.map(({ containerName, networkDir }) =>
    networkDir
      ? `The container ${containerName} belongs to the network ${networkDir === layout.networkDir ? "that used to be in" : "in"} ${networkDir}.`
      : `A container named ${containerName} exists, and spin-node did not start it (\`docker rm -f ${containerName}\` removes it).`,
  );
  throw new SpinNodeError("name-taken", {
    reason: causes.join("\n"),
    fix: "Pass --prefix NAME to run this network beside it.",
  });
}

export interface Programs {
  readonly images: Images["ready"];
  /** Why a service cannot start, by its name. */
  readonly missing: ReadonlyMap<string, SpinNodeError>;
}

/** Pulls the images and looks for the binaries. */
export async function gatherPrograms(
  context: Context,
  engine: Engine | undefined,
  specs: readonly ServiceSpec[],
  { pull }: Pick<GenesisOptions, "pull">,
): Promise<Programs> {
  const needs = specs.filter(isContainer).map(({ program }) => ({ ...program, platform: program.options.platform }));
  const images = engine && (await ensureImages(engine, needs, pull, context));
  const missing = new Map<string, SpinNodeError>();
  for (const { name, role, client, program, env, cwd } of specs) {
    const fixWith = (flag: string, value: string): string | undefined =>
      role === "node" ? `Name another with ${flag} ${client}=${value}.` : undefined;
    const cause = program.mode === "docker" && images?.missing.get(program.image);
    if (program.mode === "docker" && cause) {
      missing.set(
        name,
        new SpinNodeError("image-missing", {
          reason: `the image ${program.image} is not available: ${cause}.`,
          fix: fixWith("--image", "REF"),
        }),
      );
    } else if (program.mode === "binary" && !findExecutable(program.command, env.PATH ?? context.variables.PATH, cwd)) {
      missing.set(
        name,
        new SpinNodeError("binary-missing", {
          reason: `the binary ${program.command} is missing or not executable.`,
          fix: fixWith("--binary", "PATH"),
        }),
      );
    }
  }
  return { images: images?.ready ?? new Map(), missing };
}

import { findExecutable } from "../../../../base/executable.ts";
import { listed, plural } from "../../../../base/wording.ts";
import { architectureIn } from "../../../../config/platform.ts";
import type { Context } from "../../../context.ts";
import type { Engine } from "../../../docker/engine.ts";
import { inspectImage } from "../../../docker/images.ts";
import { type BinarySpec, type ContainerSpec, namesOf } from "../../../plan/service.ts";
import type { CheckResult } from "../../shared/check-result.ts";
import { failure, ok, skipped, warning } from "../../shared/check-result.ts";

/** Looks only at the images that the engine has. It asks no registry. */
export async function checkImages(engine: Engine, specs: readonly ContainerSpec[]): Promise<CheckResult> {
  const clients = new Map(specs.map(({ program, client }) => [program.image, client]));
  const found = await Promise.all(
    [...clients.keys()].map(async (image) => {
      const info = await inspectImage(engine, image);
      return info ? [{ image, architecture: info.Architecture }] : [];
    }),
  );
  const present = found.flat();
  const isAskedFor = (image: string, architecture: string): boolean =>
    specs.some(
      ({ program }) => program.image === image && architectureIn(program.options.platform ?? "") === architecture,
    );
  const foreign = present.filter(
    ({ image, architecture }) => architecture !== engine.architecture && !isAskedFor(image, architecture),
  );
  const [first] = foreign;
  if (first) {
    const names = listed(foreign.map(({ image, architecture }) => `${image} (${architecture})`));
    const client = clients.get(first.image);
    return warning(
      `The engine is ${engine.architecture}, but not ${names}. Such an image is emulated, often too slowly to sign in time, or fails with "exec format error".`,
      `Get a native build with --pull always, or name one with --image ${client}=REF or --binary ${client}=PATH.`,
    );
  }
  const absent = clients.size - present.length;
  if (present.length === 0)
    return skipped(`The engine has none of the images yet; a start gets ${plural(absent, "image")}.`);
  const rest = absent > 0 ? `; a start gets ${absent} more` : "";
  return ok(`The engine has ${plural(present.length, "image")} of this network, for the right platform${rest}.`);
}

export function checkBinaries({ variables }: Context, specs: readonly BinarySpec[]): CheckResult {
  const missing = specs.filter(
    ({ program, env, cwd }) => !findExecutable(program.command, env.PATH ?? variables.PATH, cwd),
  );
  const [first] = missing;
  if (!first) return ok(`The binaries of ${plural(specs.length, "node")} are there.`);
  const commands = [...new Set(missing.map(({ program }) => program.command))];
  return failure(
    `${listed(namesOf(missing))} cannot start. Missing or not executable: ${listed(commands)}.`,
    `Build it, or name another with --binary ${first.client}=PATH.`,
  );
}

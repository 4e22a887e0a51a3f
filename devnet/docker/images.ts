import type Docker from "dockerode";
import type { Task } from "../../base/reporter.ts";
import type { PullPolicy } from "../../config/choices.ts";
import type { Context } from "../context.ts";
import { type Engine, ignoring } from "./engine.ts";
import { buildImage, explainPullFailure, isTransient, pullImage, registryHas } from "./pull.ts";
import {
  choosePull,
  digestOf,
  fallbackWarning,
  hasUnknownOrigin,
  type ImageNeed,
  type KnownImage,
} from "./pull-policy.ts";
import { parseReference } from "./reference.ts";

export interface ReadyImage {
  /** The registry's digest, or the id of an image that came from none. */
  readonly digest: string;
  /** The `USER` of its Dockerfile; empty for root. */
  readonly user: string;
}

export interface Images {
  readonly ready: ReadonlyMap<string, ReadyImage>;
  /** The images that could not be pulled or built, each with the reason. */
  readonly missing: ReadonlyMap<string, string>;
}

/** Pulls or builds each image once, in parallel. */
export async function ensureImages(
  engine: Engine,
  needs: readonly ImageNeed[],
  policy: PullPolicy | undefined,
  context: Context,
): Promise<Images> {
  const ready = new Map<string, ReadyImage>();
  const missing = new Map<string, string>();
  const notes: string[] = [];
  const warnings: string[] = [];
  const tasks: Task<void>[] = [];
  const distinct = new Map(needs.map((need) => [need.image, need]));

  const planImage = async (need: ImageNeed): Promise<void> => {
    const { image, buildContext } = need;
    const inspected = await inspectImage(engine, image);
    const asksRegistry = inspected && !policy && !buildContext && hasUnknownOrigin(image, inspected);
    const local = asksRegistry ? await withOriginFromRegistry(engine, image, inspected, context) : inspected;
    // Podman lists a digest for its own builds too, so there no image is known to be from a registry.
    const choice = choosePull(need, local && engine.isPodman ? { ...local, RepoDigests: [] } : local, policy);
    if (local) ready.set(image, readyImage(image, local));
    if (choice.action === "use") return void (choice.note && notes.push(choice.note));
    if (choice.action === "refuse") return void missing.set(image, choice.cause);
    const run = async (progress: (detail: string) => void): Promise<void> => {
      try {
        ready.set(image, await fetchImage(engine, need, context, progress));
      } catch (error) {
        context.signal?.throwIfAborted();
        const cause = explainPullFailure(image, error);
        if (choice.hasFallback) return void warnings.push(fallbackWarning(image, cause));
        ready.delete(image);
        missing.set(image, cause);
        throw error;
      }
    };
    tasks.push({ title: `${buildContext ? "Building" : "Pulling"} ${image}`, run });
  };

  await Promise.all([...distinct.values()].map(planImage));
  // A task throws only to be shown as failed. The caller reports all of `missing` in one error.
  await context.reporter.track(tasks).catch(() => context.signal?.throwIfAborted());
  for (const note of notes) context.reporter.info(note);
  for (const warning of warnings) context.reporter.warn(warning);
  return { ready, missing };
}

async function fetchImage(
  engine: Engine,
  need: ImageNeed,
  context: Context,
  progress: (detail: string) => void,
): Promise<ReadyImage> {
  const { image, buildContext, platform } = need;
  const attempt = (): Promise<void> =>
    buildContext
      ? buildImage(engine, image, buildContext, context, progress)
      : pullImage(engine, image, platform, context, progress);
  await attempt().catch((error) => (isTransient(error) ? attempt() : Promise.reject(error)));
  return readyImage(image, await engine.docker.getImage(image).inspect());
}

/** If the registry has this very image, then a pull that replaces it loses nothing. */
async function withOriginFromRegistry(
  engine: Engine,
  image: string,
  info: Docker.ImageInspectInfo,
  context: Context,
): Promise<Docker.ImageInspectInfo & KnownImage> {
  const { repository } = parseReference(image);
  const isPublished = await registryHas(engine, `${repository}@${info.Id}`, context);
  return isPublished ? { ...info, Identity: { Pull: [{ Repository: repository }] } } : info;
}

export function inspectImage(engine: Engine, image: string): Promise<Docker.ImageInspectInfo | undefined> {
  // 400 is a malformed name, which the pull then explains.
  return engine.docker.getImage(image).inspect().catch(ignoring(400, 404));
}

function readyImage(image: string, info: Docker.ImageInspectInfo): ReadyImage {
  return { digest: digestOf(image, info), user: info.Config?.User ?? "" };
}

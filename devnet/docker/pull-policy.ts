import type { PullPolicy } from "../../config/choices.ts";
import { architectureIn } from "../../config/platform.ts";
import { parseReference } from "./reference.ts";

export interface ImageNeed {
  readonly image: string;
  readonly buildContext?: string;
  readonly platform?: string;
}

/** An image that an engine has. */
export interface KnownImage {
  readonly Id: string;
  readonly RepoDigests?: readonly string[] | null;
  /** Only on the containerd image store, from Docker 29.2. An image that was loaded or imported has none. */
  readonly Identity?: { readonly Pull?: readonly { readonly Repository?: string }[] } | null;
  readonly Architecture?: string;
}

export type PullChoice =
  | { readonly action: "use"; readonly note?: string }
  | { readonly action: "refuse"; readonly cause: string }
  /** With `hasFallback`, the engine's own copy is used if the pull fails. */
  | { readonly action: "fetch"; readonly hasFallback: boolean };

/**
 * Without a policy, an image from a registry is pulled again, and the local copy is used if that fails. An image that
 * is not known to be from there is kept, because teams give their own builds the official name.
 */
export function choosePull(need: ImageNeed, local?: KnownImage, policy?: PullPolicy): PullChoice {
  const { image, buildContext, platform } = need;
  const isOtherPlatform = platform && local?.Architecture && architectureIn(platform) !== local.Architecture;
  if (local && (buildContext || policy === "never" || (policy === "missing" && !isOtherPlatform)))
    return { action: "use" };
  if (local && registryDigest(image, local) === undefined && policy !== "always")
    return { action: "use", note: `Using the local build of ${image}; --pull always replaces it.` };
  if (policy === "never" && !buildContext)
    return { action: "refuse", cause: "it is not on this engine, and --pull never forbids a pull" };
  return { action: "fetch", hasFallback: local !== undefined && policy !== "always" };
}

export function fallbackWarning(image: string, cause: string): string {
  return `Using the local copy of ${image}, since its pull failed: ${cause}.`;
}

/** The registry's digest, or the id of an image that came from none. */
export function digestOf(image: string, info: KnownImage): string {
  return registryDigest(image, info) ?? info.Id;
}

function registryDigest(image: string, info: KnownImage): string | undefined {
  const digest = listedDigest(image, info);
  // The classic image store lists a digest only after a pull or a push. The containerd store lists every image's own id.
  if (digest !== info.Id) return digest;
  const wasPulled = info.Identity?.Pull?.some(({ Repository = "" }) => originOf(Repository) === originOf(image));
  return wasPulled ? digest : undefined;
}

/** The containerd store records an image's origin without the registry's port. */
function originOf(image: string): string {
  return parseReference(image).repository.replace(/:\d+\//, "/");
}

function listedDigest(image: string, info: KnownImage): string | undefined {
  const { repository } = parseReference(image);
  return info.RepoDigests?.map(parseReference).find((digest) => digest.repository === repository)?.version;
}

/** Whether the engine cannot tell where the image came from, as with the containerd store before Docker 29.2. */
export function hasUnknownOrigin(image: string, info: KnownImage): boolean {
  return listedDigest(image, info) === info.Id && !info.Identity;
}

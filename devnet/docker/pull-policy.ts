import type { PullPolicy } from "../../config/choices.ts";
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
  /** The containerd image store gives every image a digest; its newer versions say here where it came from. */
  readonly Identity?: { readonly Build?: readonly unknown[]; readonly Pull?: readonly unknown[] };
}

export type PullChoice =
  | { readonly action: "use"; readonly note?: string }
  | { readonly action: "refuse"; readonly cause: string }
  /** With `hasFallback`, the engine's own copy is used if the pull fails. */
  | { readonly action: "fetch"; readonly hasFallback: boolean };

/**
 * Without a policy, an image from a registry is pulled again, and the local copy is used if that fails. An image that
 * was built on the engine is kept, because teams give their own builds the official name.
 */
export function choosePull({ image, buildContext }: ImageNeed, local?: KnownImage, policy?: PullPolicy): PullChoice {
  if (local && (buildContext || policy === "missing" || policy === "never")) return { action: "use" };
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
  if (info.Identity?.Build?.length && !info.Identity.Pull?.length) return undefined;
  const { repository } = parseReference(image);
  return info.RepoDigests?.map(parseReference).find((digest) => digest.repository === repository)?.version;
}

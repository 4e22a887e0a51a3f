import { SpinNodeError } from "../base/errors.ts";

/** As `docker run --platform` takes it: linux/amd64, linux/arm64/v8, or the architecture alone. */
export const PLATFORM = /^(linux\/)?(?!linux\b|windows\b|darwin\b)[a-z\d_]+(\/v\d[\w.]*)?$/;

const ALIASES: Readonly<Record<string, string>> = { x86_64: "amd64", aarch64: "arm64" };

/** The architecture as an image's config names it. */
export function architectureIn(platform: string): string {
  const [name = ""] = platform.replace(/^linux\//, "").split("/");
  return ALIASES[name] ?? name;
}

/** The docker command's default for `--platform`. It describes this machine's engine, not a remote host's. */
export function defaultPlatformIn({
  DOCKER_DEFAULT_PLATFORM: platform,
}: Readonly<Record<string, string | undefined>>): string | undefined {
  if (!platform || PLATFORM.test(platform)) return platform || undefined;
  throw new SpinNodeError("invalid-usage", {
    reason: `DOCKER_DEFAULT_PLATFORM is "${platform}".`,
    fix: "Give a platform such as linux/amd64, or unset it.",
  });
}

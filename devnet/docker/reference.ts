export const DOCKER_HUB = "docker.io";

export interface ImageReference {
  readonly registry: string;
  /** The name in full, with its registry and without tag or digest. */
  readonly repository: string;
  /** A tag or a digest. */
  readonly version: string;
}

export function parseReference(image: string): ImageReference {
  const [named = "", digest] = image.split("@");
  const [, name = "", tag] = /^(.*?)(?::([^:/]+))?$/.exec(named) ?? [];
  const [first = "", ...rest] = name.split("/");
  const hasRegistry = rest.length > 0 && (/[.:]/.test(first) || first === "localhost");
  const registry = hasRegistry && first !== "index.docker.io" ? first : DOCKER_HUB;
  const path = hasRegistry ? rest.join("/") : name;
  const fullPath = registry === DOCKER_HUB && !path.includes("/") ? `library/${path}` : path;
  return { registry, repository: `${registry}/${fullPath}`, version: digest ?? tag ?? "latest" };
}

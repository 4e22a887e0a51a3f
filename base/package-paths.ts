import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

function packageAround(dir: string): string {
  return existsSync(join(dir, "package.json")) || dir === dirname(dir) ? dir : packageAround(dirname(dir));
}

/** The checkout or the installed package, whether this code runs from its source, from `dist/` or from a bundle. */
export const PACKAGE_ROOT: string = packageAround(dirname(fileURLToPath(import.meta.url)));

export function packageVersion(): string {
  return JSON.parse(readFileSync(join(PACKAGE_ROOT, "package.json"), "utf8")).version;
}

/** A file that the build makes: a program, a worker or a kernel. */
export function builtFile(path: string): string {
  return join(PACKAGE_ROOT, "dist", path);
}

export function templateFile(path: string): string {
  return join(PACKAGE_ROOT, "templates", path);
}

/** An installed package has no sources, and is never written to. */
export function isCheckout(): boolean {
  return existsSync(join(PACKAGE_ROOT, "tsconfig.json"));
}

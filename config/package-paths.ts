import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const parent = dirname(dirname(fileURLToPath(import.meta.url)));

/** The checkout or the installed package. This file runs from `dist/config/`, and from `config/` under test. */
export const PACKAGE_ROOT: string = existsSync(join(parent, "package.json")) ? parent : dirname(parent);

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

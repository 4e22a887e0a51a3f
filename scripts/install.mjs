// Someone who only runs spin-node gets its dependencies and the build tools. The dev tools (the type checker, the
// linter and the test tools) come with the first npm script that needs them.
import { existsSync, readdirSync, rmSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { BuildError, modifiedAt, root, succeeds } from "./checkout.mjs";

const modules = join(root, "node_modules");
/** npm writes it last. */
const installed = join(modules, ".package-lock.json");

export const hasDevTools = () => existsSync(join(modules, "typescript/package.json"));
export const isInstallWhole = () => existsSync(installed);
export const isInstallStale = () => modifiedAt(join(root, "package-lock.json")) > modifiedAt(installed);

export async function install(withDevTools = hasDevTools()) {
  console.error(withDevTools ? "Installing dependencies and dev tools…" : "Installing dependencies…");
  // An interrupted install must not pass for a whole one.
  rmSync(installed, { force: true });
  // Unlike `npm ci`, this keeps what is installed already.
  const args = [
    "install",
    "--no-save",
    "--ignore-scripts",
    "--loglevel=error",
    `--${withDevTools ? "include" : "omit"}=dev`,
  ];
  // npm's cache may be too old to know a version, so the second try asks the registry.
  if (!(await succeeds("npm", [...args, "--prefer-offline"], "ignore")) && !(await succeeds("npm", args))) {
    throw new BuildError("npm could not install the dependencies. Fix what it reports above, and run this again.");
  }
  if (existsSync(installed)) utimesSync(installed, new Date(), new Date());
}

export const hasKernelCompiler = () => existsSync(join(modules, "assemblyscript/package.json"));

/** It takes 100 MB, and its output is cached. It is installed again when a kernel's source changes. */
export function removeKernelCompiler() {
  for (const name of ["assemblyscript", "binaryen"]) rmSync(join(modules, name), { recursive: true, force: true });
  const links = readdirSync(join(modules, ".bin")).map((name) => join(modules, ".bin", name));
  for (const link of links.filter((path) => !existsSync(path))) rmSync(link, { force: true });
}

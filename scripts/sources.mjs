import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { root } from "./checkout.mjs";

const tsconfig = () => JSON.parse(readFileSync(join(root, "tsconfig.json"), "utf8"));

function filesIn(folder) {
  return readdirSync(join(root, folder), { withFileTypes: true })
    .filter(({ name }) => !name.startsWith(".") && name !== "node_modules")
    .flatMap((entry) => (entry.isDirectory() ? filesIn(`${folder}/${entry.name}`) : `${folder}/${entry.name}`));
}

/** The files that dist/ is made from. Shell scripts in client-cmds/, and copies of them, are read at run time. */
export function sourceFiles() {
  return [...tsconfig().include, "scripts", "package-lock.json"]
    .filter((path) => existsSync(join(root, path)))
    .flatMap((path) => (statSync(join(root, path)).isDirectory() ? filesIn(path) : path))
    .filter((file) => !file.startsWith("client-cmds/") || file.endsWith(".ts"))
    .sort();
}

/** Those that become a module of dist/. */
export function moduleFiles() {
  const excluded = tsconfig().exclude.map((pattern) => `/${pattern.replace("**/", "")}/`);
  return sourceFiles().filter(
    (file) => /(?<!\.d)\.ts$/.test(file) && !excluded.some((part) => `/${file}`.includes(part)),
  );
}

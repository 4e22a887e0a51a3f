import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { tempDir } from "./folders.ts";

/** The files of a bundle, by their path inside its top folder. */
export function unpackBundle(file) {
  const dir = tempDir();
  execFileSync("tar", ["-xzf", file, "-C", dir, "--strip-components=1"]);
  const paths = readdirSync(dir, { recursive: true }).filter((path) => statSync(join(dir, path)).isFile());
  return Object.fromEntries(paths.sort().map((path) => [path, readFileSync(join(dir, path))]));
}

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../base/package-paths.ts";

export const readProjectFile = (path) => readFileSync(join(PACKAGE_ROOT, path), "utf8");

/** The fenced blocks of one language in a page. */
export function examplesIn(page, language) {
  const blocks = readProjectFile(page).matchAll(/^```(\w*)\n(.*?)^```$/gms);
  return [...blocks].flatMap(([, tag, code]) => (tag === language ? [code] : []));
}

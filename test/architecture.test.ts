import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { describe, expect, test } from "vitest";
import { PACKAGE_ROOT } from "../base/package-paths.ts";

const MAY_IMPORT = {
  base: [],
  config: ["base"],
  genesis: ["base", "config"],
  "client-cmds": ["base", "config"],
  monitor: ["base", "config", "genesis"],
  devnet: ["base", "config", "genesis", "client-cmds", "monitor"],
  library: ["base", "config", "genesis", "client-cmds", "monitor", "devnet"],
  experiments: ["base", "config", "devnet", "monitor"],
  cli: ["base", "config", "genesis", "client-cmds", "monitor", "devnet", "library", "experiments"],
  sim: ["base", "config", "genesis"],
};
const REAL_CLIENTS = /\b(zeam|ream|qlean|lantern|lighthouse|grandine|ethlambda|gean|nlean|peam)(\b|_)/i;

function sources(folder) {
  const dir = join(PACKAGE_ROOT, folder);
  return (existsSync(dir) ? readdirSync(dir, { recursive: true }) : [])
    .filter((file) => file.endsWith(".ts"))
    .map((file) => {
      const text = readFileSync(join(dir, file), "utf8");
      return { path: join(folder, file), code: text.replaceAll(/\/\*[\s\S]*?\*\/|(?<=^|\s)\/\/.*/gm, "") };
    });
}

const matching = (folder, pattern) => sources(folder).flatMap(({ path, code }) => (pattern.test(code) ? [path] : []));

describe.each(Object.entries(MAY_IMPORT))("%s/", (folder, allowed) => {
  test(`imports only from ${allowed.join(", ") || "itself"}`, () => {
    const forbidden = sources(folder).flatMap(({ path, code }) =>
      [...code.matchAll(/(?:from |import\(?\s*)"(\.[^"]*)"/g)]
        .map(([, target]) => relative(".", join(dirname(path), target)))
        .filter((target) => ![folder, ...allowed].includes(target.split("/")[0]))
        .map((target) => `${path} imports ${target}`),
    );
    expect(forbidden).toEqual([]);
  });

  if (folder !== "client-cmds") {
    test("names no client", () => expect(matching(folder, REAL_CLIENTS)).toEqual([]));
  }

  if (folder !== "cli" && folder !== "sim") {
    test("does not print, read the environment or exit", () => {
      expect(matching(folder, /\bconsole\.|\bprocess\.(env|exit|stdout|stderr)\b/)).toEqual([]);
    });
  }
});

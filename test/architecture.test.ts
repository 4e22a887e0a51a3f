import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { groupBy } from "../base/collections.ts";
import { PACKAGE_ROOT } from "../base/package-paths.ts";

/** Each may import from those before it. */
const LAYERS = [
  ...["base/", "config/", "genesis/", "client-cmds/", "monitor/"],
  ...["context.ts", "plan/", "state/", "docker/", "genesis/", "sidecars/", "runners/", "lifecycle/", "faults/"]
    .concat("doctor/", "triage/", "bundle/")
    .map((part) => `devnet/${part}`),
  ...["library/", "experiments/", "cli/"],
];
const STAND_IN_MAY_IMPORT = ["sim/", "base/", "config/", "genesis/"];
/** These belong to one runner, and the commands that they serve name that runner. */
const MAY_NAME_A_RUNNER = [
  "cli/programs.ts",
  "cli/bin/late-sidecars.ts",
  "cli/bin/log-standby.ts",
  "cli/bin/resources.ts",
  "cli/run/prepare.ts",
];
const REAL_CLIENTS = /\b(zeam|ream|qlean|lantern|lighthouse|grandine|ethlambda|gean|nlean|peam)(\b|_)/i;

const { include } = JSON.parse(readFileSync(join(PACKAGE_ROOT, "tsconfig.json"), "utf8"));
const sources = include
  .filter((entry) => entry !== "index.ts")
  .flatMap((folder) => readdirSync(join(PACKAGE_ROOT, folder), { recursive: true }).map((file) => join(folder, file)))
  .filter((path) => path.endsWith(".ts"))
  .map((path) => {
    const code = readFileSync(join(PACKAGE_ROOT, path), "utf8").replaceAll(/\/\*[\s\S]*?\*\/|(?<=^|\s)\/\/.*/gm, "");
    const targets = [...code.matchAll(/(?:from |import\(?\s*)"(\.[^"]*)"/g)];
    return { path, code, imports: targets.map(([, target]) => join(dirname(path), target)) };
  });

const isIn = (path, ...folders) => folders.some((folder) => path.startsWith(folder));
const outside = (...folders) => sources.filter(({ path }) => !isIn(path, ...folders));
const matching = (files, pattern) => files.filter(({ code }) => pattern.test(code)).map(({ path }) => path);
const importsWhere = (isWrong) =>
  sources.flatMap(({ path, imports }) => imports.filter((to) => isWrong(path, to)).map((to) => `${path} -> ${to}`));

function findCircles(files) {
  const importsOf = new Map(files.map(({ path, imports }) => [path, imports]));
  const finished = new Set();
  const circles = [];
  const visit = (path, trail) => {
    if (trail.includes(path)) circles.push([...trail.slice(trail.indexOf(path)), path].join(" -> "));
    else if (!finished.has(path)) {
      for (const next of importsOf.get(path) ?? []) visit(next, [...trail, path]);
      finished.add(path);
    }
  };
  for (const path of importsOf.keys()) visit(path, []);
  return circles;
}

describe("imports, type imports too,", () => {
  const layerOf = (path) => LAYERS.findIndex((layer) => path.startsWith(layer));

  test("come from files that each have a layer", () => {
    expect(outside("sim/", ...LAYERS).map(({ path }) => path)).toEqual([]);
  });

  test("run up the list of layers only", () => {
    const isWrong = (from, to) =>
      isIn(from, "sim/") ? !isIn(to, ...STAND_IN_MAY_IMPORT) : layerOf(to) < 0 || layerOf(to) > layerOf(from);
    expect(importsWhere(isWrong)).toEqual([]);
  });

  test("form no circle", () => {
    const pair = [
      { path: "a", imports: ["b"] },
      { path: "b", imports: ["a"] },
    ];
    expect(findCircles(pair)).toEqual(["a -> b -> a"]);
    expect(findCircles(sources)).toEqual([]);
  });

  test("reach a runner only through the table", () => {
    const runnerOf = (path) => /^devnet\/runners\/(?!shared\/)([^/]+)\//.exec(path)?.[1];
    const isWrong = (from, to) =>
      runnerOf(to) && runnerOf(to) !== runnerOf(from) && !isIn(from, "devnet/runners/table.ts", ...MAY_NAME_A_RUNNER);
    expect(importsWhere(isWrong)).toEqual([]);
  });
});

test("at most four questions about the deployment mode are asked outside runners/ and config/", () => {
  const question = /[!=]== "(ansible|local)"|\.remote\b/g;
  const asked = outside("config/", "devnet/runners/").flatMap(({ path, code }) =>
    (code.match(question) ?? []).map(() => path),
  );
  expect(asked.length, asked.join(", ")).toBeLessThanOrEqual(4);
});

test("no folder but cli/commands/ holds more than 20 loose source files", () => {
  const folders = [...groupBy(outside("cli/commands/"), ({ path }) => dirname(path))];
  expect(folders.filter(([, files]) => files.length > 20).map(([folder]) => folder)).toEqual([]);
});

test("only client-cmds/ names a client, apart from the image that makes a profile's keys", () => {
  expect(matching(outside("client-cmds/", "config/profiles.ts"), REAL_CLIENTS)).toEqual([]);
});

test("only cli/ and the stand-in print, read the environment or exit", () => {
  expect(matching(outside("cli/", "sim/"), /\bconsole\.|\bprocess\.(env|exit|stdout|stderr)\b/)).toEqual([]);
});

import { existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { PACKAGE_ROOT } from "../../base/package-paths.ts";
import { tempDir } from "../support/folders.ts";
import { storedPath } from "./restore.ts";

/** A project that has the built package installed. */
function projectWith(files) {
  const dir = tempDir({ "package.json": '{ "type": "module" }', ...files });
  mkdirSync(join(dir, "node_modules"));
  symlinkSync(PACKAGE_ROOT, join(dir, "node_modules/spin-node"));
  return dir;
}

test("a program written against the types of 0.1.0 compiles", async () => {
  const compilerOptions = {
    ...{ strict: true, noEmit: true, target: "ES2022", module: "NodeNext", types: ["node"] },
    typeRoots: [join(PACKAGE_ROOT, "node_modules/@types")],
  };
  const cwd = projectWith({
    "consumer.ts": readFileSync(storedPath("0.1.0/consumer.ts")),
    "tsconfig.json": JSON.stringify({ compilerOptions }),
  });
  const { all, exitCode } = await execa(join(PACKAGE_ROOT, "node_modules/.bin/tsc"), { cwd, all: true, reject: false });
  expect([all, exitCode]).toEqual(["", 0]);
});

test("the package exports the functions of 0.1.0", async () => {
  const script = `const all = await import("spin-node");
    console.log(Object.keys(all).filter((name) => typeof all[name] === "function").join("\\n"));`;
  const cwd = projectWith({ "names.js": script });
  const { stdout } = await execa(process.execPath, ["names.js"], { cwd, lines: true });
  expect(stdout).toEqual(
    expect.arrayContaining(["SpinNodeError", "defineClient", "generateGenesis", "loadNetwork", "startDevnet"]),
  );
});

test("the programs that scripts and run records name keep their paths", () => {
  const programs = [
    "action",
    "generate-genesis",
    "late-sidecars",
    "reaper",
    "resources",
    "serve",
    "spin-node",
    "supervisor",
  ];
  const clients = [
    "ethlambda",
    "gean",
    "grandine",
    "lantern",
    "lighthouse",
    "nlean",
    "peam",
    "qlean",
    "ream",
    "sim",
    "zeam",
  ];
  const paths = [
    "sim/sim.js",
    ...programs.map((name) => `cli/bin/${name}.js`),
    ...clients.map((name) => `client-cmds/${name}-cmd.js`),
  ];
  expect(paths.filter((path) => !existsSync(join(PACKAGE_ROOT, "dist", path)))).toEqual([]);
});

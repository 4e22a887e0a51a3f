import { appendFileSync, chmodSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { PACKAGE_ROOT, packageVersion } from "../../base/package-paths.ts";
import { tempDir } from "../support/folders.ts";
import { until } from "../support/until.ts";

const HOLD_LOCK = `await (await import("./scripts/build-lock.mjs")).withBuildLock(() => new Promise(() => {}))`;

const launch = (script, env, root = PACKAGE_ROOT) =>
  execa("/bin/sh", [join(root, script), "--version"], { env, reject: false });

function nodeOfVersion(version) {
  const node = join(tempDir({ node: `#!/bin/sh\n[ "$1" != --version ] || echo ${version}\n` }), "node");
  chmodSync(node, 0o755);
  return node;
}

test.each(["spin-node.sh", "generate-genesis.sh"])(
  "%s takes Node.js from a variable, or explains in one line",
  async (script) => {
    const PATH = tempDir();
    const { exitCode, stderr } = await launch(script, { PATH });
    expect([exitCode, stderr]).toEqual([
      1,
      expect.stringMatching(/^[^\n]*cannot run "node"[^\n]*SPIN_NODE_NODEJS[^\n]*$/),
    ]);
    expect(await launch(script, { PATH, SPIN_NODE_NODEJS: process.execPath })).toMatchObject({
      stdout: packageVersion(),
    });
  },
);

test.each(["v8.17.0", "v18.20.4", "v20.2.0", "v20.18.3", "v21.7.3", "v22.11.0"])(
  "Node.js %s is refused in one line",
  async (version) => {
    const { exitCode, stderr } = await launch("spin-node.sh", { SPIN_NODE_NODEJS: nodeOfVersion(version) });
    expect([exitCode, stderr.split("\n")]).toEqual([1, [expect.stringContaining(`is ${version}. Install it`)]]);
  },
);

test.each(["v20.19.0", "v20.20.2", "v22.12.0", "v24.1.0", "v30.0.0"])("Node.js %s is accepted", async (version) => {
  expect(await launch("spin-node.sh", { SPIN_NODE_NODEJS: nodeOfVersion(version) })).toMatchObject({ exitCode: 0 });
});

/** A built checkout that shares this one's packages. */
async function builtCopy() {
  const root = tempDir();
  const { include } = JSON.parse(readFileSync(join(PACKAGE_ROOT, "tsconfig.json"), "utf8"));
  const others = ["scripts", "templates", "package.json", "package-lock.json", "tsconfig.json", "spin-node.sh", "dist"];
  await execa("cp", ["-Rp", ...include, ...others, root], { cwd: PACKAGE_ROOT });
  symlinkSync(join(PACKAGE_ROOT, "node_modules"), join(root, "node_modules"));
  return root;
}

test("an edited client script causes no build, and overlapping commands share the one that a source causes", {
  timeout: 300_000,
}, async () => {
  const root = await builtCopy();
  for (const name of ["zeam-cmd.sh", "zeam-cmd.sh.backup"]) appendFileSync(join(root, "client-cmds", name), "\n");
  expect(await launch("spin-node.sh", {}, root)).toMatchObject({ stdout: packageVersion(), stderr: "" });

  appendFileSync(join(root, "index.ts"), "\n");
  const hasClaim = () => readdirSync(root).some((name) => name.startsWith(".build-lock"));
  const killed = execa(process.execPath, ["--input-type=module", "-e", HOLD_LOCK], { cwd: root, reject: false });
  await until("a build has the lock", hasClaim);
  killed.kill("SIGKILL");
  await killed;
  const runs = await Promise.all([1, 2, 3].map(() => launch("spin-node.sh", {}, root)));
  expect(runs.map(({ stdout }) => stdout)).toEqual(runs.map(packageVersion));
  expect(runs.filter(({ stderr }) => stderr.includes("Building"))).toHaveLength(1);
  expect(hasClaim()).toBe(false);
});

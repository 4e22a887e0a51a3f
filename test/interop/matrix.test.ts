// `matrix` on real builds of ethlambda. The second build gets another client's name from a plugin.
import { expect, test } from "vitest";
import { builtFile } from "../../base/package-paths.ts";
import { spinNode } from "../support/cli.ts";
import { tempDir } from "../support/folders.ts";
import { BINARIES, pathIn, WITH_NO_WAY_OUT } from "../support/real-clients.ts";
import { simClient } from "../support/stand-ins.ts";

const DEVNET4 = BINARIES.ethlambda;
const DEVNET5 = pathIn("ETHLAMBDA_STUB_BINARY");
const SHADOW_BINARY = pathIn("SHADOW_BINARY");

async function matrixWith(otherBuild, ...flags) {
  const module = JSON.stringify(builtFile("client-cmds/ethlambda-cmd.js"));
  const plugin = `import client from ${module}; export default { ...client, name: "other" };`;
  const builds = ["--binary", `ethlambda=${DEVNET5}`, "--binary", `other=${otherBuild}`];
  const words = ["matrix", "--clients", "ethlambda,other", "--profile", "devnet5", ...builds, "--json", ...flags];
  const cwd = tempDir({ "client-cmds/other-cmd.mjs": plugin });
  const run = await spinNode(words, { cwd, via: WITH_NO_WAY_OUT, env: { SHADOW_BINARY } });
  return { ...run, legs: JSON.parse(run.stdout).legs };
}

test.skipIf(!DEVNET5)("two builds that agree pass every leg", async () => {
  const { exitCode, legs, all } = await matrixWith(DEVNET5);
  expect([exitCode, legs.map(({ result }) => result)], all).toEqual([0, Array(6).fill("passed")]);
});

test.skipIf(!DEVNET5 || !DEVNET4)(
  "a devnet4 build fails with a devnet5 build, which cannot read its blocks",
  async () => {
    const { exitCode, legs, all } = await matrixWith(DEVNET4, "--leg", "ethlambda+ethlambda+other@ethlambda");
    expect(exitCode, all).toBe(1);
    expect(legs[0].cause).toMatch(/had accepted no block of other_0.*decode/is);
  },
);

test.skipIf(!SHADOW_BINARY)(
  "simulated legs pass, fail for rejected blocks, and skip a client that is only an image",
  async () => {
    const legs = "sim+sim+sim,sim+sim+rude@sim,sim+sim+zeam@sim";
    const words = ["matrix", "--clients", "sim,rude,zeam", "--leg", legs, "--simulate", "--timeout", "60", "--json"];
    const cwd = tempDir(simClient("rude", '"--bad-blocks"'));
    const { stdout, all } = await spinNode(words, { cwd, env: { SHADOW_BINARY } });
    expect(JSON.parse(stdout).legs, all).toMatchObject([
      { result: "passed" },
      { result: "failed", cause: expect.stringMatching(/no block of rude_0.*rejected/s), bundle: expect.any(String) },
      { result: "skipped", cause: expect.stringContaining("cannot be simulated") },
    ]);
  },
);

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { spinNode } from "../../support/cli.ts";
import { tempDir } from "../../support/folders.ts";

const MODULE =
  'import { defineClient } from "spin-node";\nexport default defineClient({ name: "mine", args: () => [] });';

test("lists the built-in clients and the plugins, with their origin", async () => {
  const cwd = tempDir({ "net/client-cmds/mine-cmd.ts": MODULE, "more/ream-cmd.sh": "" });
  const { exitCode, stdout } = await spinNode(["clients", "--client-cmds", "more"], {
    cwd,
    env: { NETWORK_DIR: "net" },
  });
  const rows = stdout.split("\n").map((line) => line.split(/ {2,}/));
  expect(exitCode).toBe(0);
  expect(rows).toHaveLength(13);
  expect(rows).toContainEqual(["zeam", "built-in"]);
  expect(rows).toContainEqual(["sim", "built-in", "a stand-in, not a real client"]);
  expect(rows).toContainEqual(["mine", join(cwd, "net/client-cmds/mine-cmd.ts")]);
  expect(rows).toContainEqual(["ream", join(cwd, "more/ream-cmd.sh"), "overrides the built-in"]);
});

test("--json works in an empty folder, and writes nothing", async () => {
  const cwd = tempDir();
  const { exitCode, stdout } = await spinNode(["clients", "--json"], { cwd });
  expect(exitCode).toBe(0);
  expect(JSON.parse(stdout).clients).toContainEqual({
    name: "sim",
    origin: "built-in",
    overridesBuiltIn: false,
    isStandIn: true,
  });
  expect(readdirSync(cwd)).toEqual([]);
});

test("a broken plugin is listed with the rest, explained without a stack, and exits 2", async () => {
  const cwd = tempDir({ "client-cmds/mine-cmd.ts": `${MODULE}\nmissing();` });
  const { exitCode, stdout, stderr } = await spinNode(["clients"], { cwd });
  expect(exitCode).toBe(2);
  expect(stdout).toMatch(/^mine .* broken\nnlean /m);
  expect(stderr).toBe(`error: ${cwd}/client-cmds/mine-cmd.ts:3: missing is not defined`);
});

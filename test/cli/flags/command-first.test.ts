import { expect, test } from "vitest";
import { commandFirst } from "../../../cli/flags/command-first.ts";
import { spinNodeProgram } from "../../../cli/program.ts";
import { spinNode } from "../../support/cli.ts";

const program = await spinNodeProgram((name) => name === "keys");

test.each([
  ["--network-dir net kill --node a_0", "kill --network-dir net --node a_0"],
  ["--network-dir=net --json status", "status --network-dir=net --json"],
  ["--json keys --node a_0 verify net", "keys verify --json --node a_0 net"],
  [
    "--validatorConfig status --validator-config wait validate",
    "validate --validatorConfig status --validator-config wait",
  ],
  ["--node all --network-dir status", "--node all --network-dir status"],
  ["--json -- status", "--json -- status"],
  ["validate status", "validate status"],
  ["--node", "--node"],
])("%s is read as %s", (given, read) => {
  expect(commandFirst(program, given.split(" ")).join(" ")).toBe(read);
});

test("flags before a subcommand count as its own", async () => {
  const { stdout } = await spinNode(["--json", "--network-dir", "sim-devnet", "validate"]);
  expect(JSON.parse(stdout)).toMatchObject({ ok: true, nodeCount: 4 });
});

test("one that it does not have is refused, not dropped", async () => {
  const { exitCode, stdout } = await spinNode(["--dry-run", "--json", "kill", "--node", "all"]);
  expect([exitCode, JSON.parse(stdout).error.message]).toEqual([2, "unknown option '--dry-run'"]);
});

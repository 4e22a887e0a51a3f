import { expect, test } from "vitest";
import { spinNode } from "../../support/cli.ts";
import { testNetwork } from "../../support/devnet.ts";
import { tempDir } from "../../support/folders.ts";

const DRY_RUN = ["--dry-run", "--json"];

test("--checkpointSyncUrl reaches the node", async () => {
  const net = await testNetwork();
  const { stdout } = await net.ok(["--node", "sim_1", ...DRY_RUN, "--checkpointSyncUrl", "http://127.0.0.1:9667"]);
  expect(JSON.parse(stdout).nodes[0].args.join(" ")).toContain("--checkpoint-sync-url http://127.0.0.1:9667");
});

test.each([
  ["--freshStart", "Write --generateGenesis instead"],
  ["--docker-image=a:b", "Write --image CLIENT=IMAGE instead"],
])("%s is refused with what to write instead", async (flag, fix) => {
  const { exitCode, stderr } = await spinNode(["--node", "all", ...DRY_RUN, flag], { cwd: tempDir() });
  expect([exitCode, stderr]).toEqual([2, expect.stringContaining(fix)]);
});

test.each([
  ["local-devnet-nlean", "all", ["nlean_0", "nlean_1 aggregates", "nlean_2", "nlean_3"]],
  ["local-devnet", "ream_0,gean_0", ["ream_0 aggregates", "gean_0"]],
])("%s plans --node %s", async (NETWORK_DIR, names, expected) => {
  const args = ["--node", names, "--generateGenesis", ...DRY_RUN];
  const { stdout } = await spinNode(args, { cwd: tempDir(), env: { NETWORK_DIR } });
  const { nodes } = JSON.parse(stdout);
  expect(nodes.map(({ name, isAggregator }) => (isAggregator ? `${name} aggregates` : name))).toEqual(expected);
});

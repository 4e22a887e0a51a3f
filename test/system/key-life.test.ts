import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { builtFile } from "../../base/package-paths.ts";
import { shellLine } from "../../base/wording.ts";
import { generateGenesis } from "../support/cli.ts";
import { testNetwork } from "../support/devnet.ts";

test("a start names the keys' end, and whatever must run past it is refused", async () => {
  const scenario = "name: long\nsteps:\n  - wait: 20\n  - expect: { finality: advancing, for: 50 }\n";
  const net = await testNetwork({ clients: { sim: 2 }, files: { "long.yaml": scenario } });
  const long = ["scenario", join(net.dir, "long.yaml")];
  const tooLong = { exitCode: 1, stderr: expect.stringMatching(/long.yaml:4: .*keys end at slot 64\..*--key-life/) };
  expect(await net.spin([...long, "--generateGenesis", "--key-life", "1m"])).toMatchObject(tooLong);

  const { stdout } = await net.start("--key-life", "1m", "--offset", "auto", "--no-key-cache");
  const { chain } = net.record();
  expect(chain).toMatchObject({ activeEpoch: 6, hasKeyLife: true });
  const end = new Date((chain.genesisTime + 64) * 1000).toISOString().replace(".000", "");
  expect(stdout).toContain(`The validator keys end at ${end} (slot 64)`);
  expect(stdout).toMatch(/offset of [3-4] s/);
  expect(await net.spin(long)).toMatchObject(tooLong);
  expect(await net.spin(["wait", "--finalized", "62"])).toMatchObject({
    exitCode: 1,
    stderr: expect.stringMatching(/no slot after 61 can be finalized.*--key-life/),
  });

  await net.ok(["--stop"]);
  const resumed = await net.ok(["--node", "all", "--detach"]);
  expect([resumed.stdout, resumed.stderr]).toEqual([expect.stringContaining(end), ""]);
  expect(net.record().chain).toEqual(chain);
});

test("a chain whose keys have ended is not resumed, and its keys serve a new chain", async () => {
  const net = await testNetwork({ clients: { sim: 1 }, config: { keyScheme: "poseidon" } });
  const { genesisDir } = net.layout;
  await generateGenesis([genesisDir, "--key-life", "1m", "--genesis-time", "1700000000"], { reject: true });
  const refusal = /keys ended at 2023-11-14T22:14:24Z \(slot 64\).*--generateGenesis/;
  const resume = (...flags) => net.spin(["--node", "all", "--detach", ...flags]);
  for (const flags of [[], ["--dry-run"]])
    expect(await resume(...flags)).toMatchObject({ exitCode: 1, stderr: expect.stringMatching(refusal) });

  // Another program's genesis does not say that its keys are short.
  const file = join(genesisDir, "config.yaml");
  writeFileSync(file, readFileSync(file, "utf8").replace(/# KEY_LIFE.*\nACTIVE_EPOCH: 6/, "ACTIVE_EPOCH: 18"));
  expect((await resume()).stderr).toMatch(refusal);
  expect((await net.spin(["keys", "verify"])).stderr).toContain("short key for 64 slots, but config.yaml says 262144");

  expect((await resume("--generateGenesis")).stderr).toMatch(/full keys were asked for.*--key-life 1m/);
  await net.start("--key-life", "1m");
  expect(net.read("genesis/config.yaml")).toContain("ACTIVE_EPOCH: 6\n");
});

test("a node that is slower than --offset auto allowed gets a warning with an offset that fits it", async () => {
  const net = await testNetwork({ clients: { sim: 1 } });
  const slow = join(net.root, "slow");
  const sim = shellLine([process.execPath, builtFile("sim/sim.js")]);
  writeFileSync(slow, `#!/bin/sh\nsleep 6\nexec ${sim} "$@"\n`, { mode: 0o755 });
  const { stderr } = await net.start("--offset", "auto", "--binary", `sim=${slow}`);
  const [, offset] = /sim_0 came up after the first slot.*--generateGenesis --offset (\d+)/.exec(stderr) ?? [];
  expect(Number(offset), stderr).toBeGreaterThan(6);
});

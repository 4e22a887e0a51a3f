import { expect, test } from "vitest";
import { testNetwork } from "../support/devnet.ts";
import { networkNamespace } from "../support/namespace.ts";
import { lacks } from "../support/programs.ts";
import { pathIn } from "../support/real-clients.ts";
import { until } from "../support/until.ts";

// ETHLAMBDA_DEVNET5_BINARY, GEAN_DEVNET5_BINARY: builds for devnet5, with the same prover.
const overrides = {
  ethlambda: { binary: pathIn("ETHLAMBDA_DEVNET5_BINARY") },
  gean: { binary: pathIn("GEAN_DEVNET5_BINARY") },
};
const cannotRun = !overrides.ethlambda.binary || !overrides.gean.binary || lacks("nsenter", "ip", "curl");

// Each has one of two validators, so finality shows that both sign with their short keys.
test.skipIf(cannotRun).each(["ethlambda_0", "gean_0"])(
  "ethlambda and gean import each other's blocks and finalize, with %s aggregating",
  async (aggregator) => {
    const { via, run } = await networkNamespace();
    const config = { profile: "devnet5", keyScheme: "poseidon", secondsPerSlot: 4, keyLife: "30m" };
    const net = await testNetwork({ clients: { ethlambda: 1, gean: 1 }, config, overrides, via });
    await net.start("--aggregator", aggregator, "--offset", "auto");

    const status = await net.finalizes(2);
    expect(status.quorum).toEqual({ online: 2, needed: 2, total: 2 });
    for (const { name, apiUrl } of net.record().nodes) {
      await until(`${name} has blocks of both proposers`, async () => {
        const { nodes } = JSON.parse(await run(["curl", "--silent", `${apiUrl}/lean/v0/fork_choice`]));
        return new Set(nodes.map((block) => block.proposer_index)).size === 2;
      });
    }
  },
);

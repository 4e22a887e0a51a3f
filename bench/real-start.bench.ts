// The README's quick start on a real client, from an empty folder and an empty key cache.
//   ETHLAMBDA_STUB_BINARY  ethlambda's main branch, built with shadow-integration, behind a script that adds --shadow-xmss-fake
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { spinNode } from "../test/support/cli.ts";
import { duration, median, timed } from "./measure.ts";

const work = "Three ethlambda nodes (stubbed aggregate proofs), from `init` to first finality, keys included";

async function firstFinality(binary) {
  const root = mkdtempSync(join(tmpdir(), "spin-bench-"));
  const env = { NETWORK_DIR: join(root, "net"), XDG_CACHE_HOME: join(root, "cache") };
  const spin = (words, ...more) => spinNode([...words.split(" "), ...more], { env, reject: true });
  try {
    return await timed(async () => {
      await spin("init --clients ethlambda:3 --profile devnet5 --key-life 1h", env.NETWORK_DIR);
      await spin("--node all --generateGenesis --offset auto --detach --binary", `ethlambda=${binary}`);
      await spin("wait --timeout 120");
    });
  } finally {
    await spinNode(["--stop"], { env });
    rmSync(root, { recursive: true });
  }
}

export default async function* rows() {
  const binary = process.env.ETHLAMBDA_STUB_BINARY;
  if (!binary) return yield { work, skipped: "ETHLAMBDA_STUB_BINARY" };
  const time = median([await firstFinality(binary), await firstFinality(binary), await firstFinality(binary)]);
  yield { work, measured: duration(time), target: "30 s", met: time <= 30_000 };
}

import { copyFileSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../base/package-paths.ts";
import { spinNode } from "../test/support/cli.ts";
import { duration, median, timed } from "./measure.ts";

/** The README's first command on a copy of sim-devnet, until it prints a finalized slot. */
async function firstFinality() {
  const dir = mkdtempSync(join(tmpdir(), "spin-bench-"));
  mkdirSync(join(dir, "genesis"));
  copyFileSync(
    join(PACKAGE_ROOT, "sim-devnet/genesis/validator-config.yaml"),
    join(dir, "genesis/validator-config.yaml"),
  );
  let run: ReturnType<typeof spinNode> | undefined;
  const time = await timed(async () => {
    run = spinNode(["--network-dir", dir, "--node", "all", "--generateGenesis", "--no-key-cache"]);
    await new Promise((resolve, reject) => {
      run.stdout.on("data", (chunk) => /^head .*finalized [1-9]/m.test(chunk) && resolve());
      run.then(({ all }) => reject(new Error(all)));
    });
  });
  run.kill("SIGINT");
  await run;
  rmSync(dir, { recursive: true });
  return time;
}

export default async function* rows() {
  const time = median([await firstFinality(), await firstFinality(), await firstFinality()]);
  yield {
    work: "sim-devnet, from the command to first finality, keys included",
    measured: duration(time),
    target: "15 s",
    met: time <= 15_000,
  };
}

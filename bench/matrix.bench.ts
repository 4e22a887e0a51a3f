import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { silentReporter } from "../base/reporter.ts";
import { runMatrix } from "../experiments/matrix/run.ts";
import { duration, median, timed } from "./measure.ts";

/** A whole matrix of one leg, less the time from its genesis to its verdict. So the wait for genesis counts too. */
async function overhead(out) {
  const settings = { variables: process.env, reporter: silentReporter, out };
  let chainMs = 0;
  const onProgress = (_leg, { genesisTime }) => {
    chainMs = Date.now() - genesisTime * 1000;
  };
  const totalMs = await timed(async () => {
    const { passed, legs } = await runMatrix(settings, { clients: ["sim"], flagsFor: () => [] }, { onProgress });
    if (!passed) throw new Error(legs[0].cause);
  });
  return totalMs - chainMs;
}

export default async function* rows() {
  const out = mkdtempSync(join(tmpdir(), "spin-bench-"));
  const times = [];
  for (let leg = 0; leg < 6; leg++) times.push(await overhead(out));
  rmSync(out, { recursive: true });
  // The first leg makes the keys, which the others share.
  const time = median(times.slice(1));
  yield {
    work: "A matrix leg of stand-ins: the time before its genesis and after its verdict",
    measured: duration(time),
    target: "3 s",
    met: time <= 3000,
  };
}

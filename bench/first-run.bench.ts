import { cpSync, existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { execa } from "execa";
import { PACKAGE_ROOT } from "../base/package-paths.ts";
import { duration, median, timed } from "./measure.ts";

/** The README's first command in a fresh copy of the tracked files, with an empty key cache. */
async function firstRun() {
  const home = mkdtempSync(join(tmpdir(), "spin-bench-"));
  const cwd = join(home, "clone");
  try {
    const { stdout: files } = await execa("git", ["ls-files"], { cwd: PACKAGE_ROOT, lines: true });
    for (const file of files.filter((name) => existsSync(join(PACKAGE_ROOT, name))))
      cpSync(join(PACKAGE_ROOT, file), join(cwd, file));
    const env = { NETWORK_DIR: "sim-devnet", XDG_CACHE_HOME: join(home, "cache"), XDG_STATE_HOME: join(home, "state") };
    const run = execa("./spin-node.sh", ["--node", "all", "--generateGenesis"], { cwd, env, all: true, reject: false });
    const time = await timed(
      () =>
        new Promise((resolve, reject) => {
          run.stdout.on("data", (chunk) => /^head .*finalized [1-9]/m.test(chunk) && resolve());
          run.then(({ all }) => reject(new Error(all)));
        }),
    );
    run.kill("SIGINT");
    await run;
    const { stdout: sizes } = await execa("du", ["-skc", "node_modules", "dist"], { cwd, lines: true });
    return { time, megabytes: (Number.parseInt(sizes.at(-1), 10) * 1024) / 1e6 };
  } finally {
    rmSync(home, { recursive: true });
  }
}

export default async function* rows() {
  // The median leaves out a first round that had to fill npm's cache.
  const runs = [await firstRun(), await firstRun(), await firstRun()];
  const time = median(runs.map((run) => run.time));
  const { megabytes } = runs[0];
  yield {
    work: "A fresh clone, from the first command to first finality",
    measured: duration(time),
    target: "15 s",
    met: time <= 15_000,
  };
  yield {
    work: "What that command leaves installed and built",
    measured: `${Math.round(megabytes)} MB`,
    target: "100 MB",
    met: megabytes < 100,
  };
}

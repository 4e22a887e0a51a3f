import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { findExecutable } from "../base/executable.ts";
import { storeRun } from "../test/monitor/fake-run.ts";
import { spinNode } from "../test/support/cli.ts";
import { duration, race, timed } from "./measure.ts";

const VIEWS = ["/timeline/50", "/slot/50", "/node/sim_7", "/forks", "/"];

/** A page on a finished run of 64 nodes. `tour` opens each view once. */
async function openRun(browser, dir, slots, servers) {
  const { layout } = storeRun(join(dir, `${slots}`), { nodes: 64, slots });
  const server = spinNode(["serve", "--network-dir", layout.networkDir, "--port", "0"]);
  servers.push(server);
  const url = await new Promise((resolve) =>
    server.stdout.on("data", (text) => resolve(/Page: (\S+)/.exec(text)?.[1])),
  );
  const page = await browser.newPage();
  const firstMs = await timed(async () => {
    await page.goto(url);
    await page.waitForSelector(".tiles");
  });
  async function tour() {
    for (const path of VIEWS) {
      await page.evaluate((hash) => location.assign(hash), `#${path}`);
      await page.waitForFunction((kind) => document.body.dataset.view === kind, path.split("/")[1] || "overview");
    }
  }
  return { firstMs, tour };
}

export default async function* rows() {
  const work = "Opening a view of 64 nodes, with 10,000 slots against 100";
  const executablePath = findExecutable("chromium", process.env.PATH);
  if (!executablePath) return yield { work, skipped: "chromium" };
  const dir = mkdtempSync(join(tmpdir(), "spin-bench-"));
  const browser = await chromium.launch({ executablePath });
  const servers = [];
  try {
    const [short, long] = [await openRun(browser, dir, 100, servers), await openRun(browser, dir, 10_000, servers)];
    const times = await race({ short: short.tour, long: long.tour });
    const each = (ms) => duration(ms / VIEWS.length);
    yield {
      work,
      measured: `${(times.long / times.short).toFixed(2)} times (${each(times.long)} against ${each(times.short)}); the first, which reads the timeline, ${duration(long.firstMs)}`,
      target: "1.5 times",
      met: times.long <= 1.5 * times.short,
    };
  } finally {
    for (const server of servers) server.kill();
    await Promise.all([browser.close(), ...servers]);
    rmSync(dir, { recursive: true, force: true });
  }
}

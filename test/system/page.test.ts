import { describe, expect, onTestFinished, test } from "vitest";
import { builtFile } from "../../base/package-paths.ts";
import { startServer } from "../../monitor/server/server.ts";
import { fakeNetwork } from "../monitor/fake-network.ts";
import { openPage } from "../support/browser.ts";
import { testNetwork } from "../support/devnet.ts";
import { testPorts } from "../support/ports.ts";
import { lacks } from "../support/programs.ts";

const shows = (page, selector, hasText) => page.locator(selector, { hasText }).first().waitFor();

async function serve(source) {
  const settings = { bind: "127.0.0.1", port: 0, pollMs: 100, timeoutMs: 30_000, staleMs: 30_000 };
  const server = await startServer({ source, pageDir: builtFile("serve/page"), warn: expect.unreachable, ...settings });
  onTestFinished(server.close);
  return server;
}

describe.skipIf(lacks("chromium"))("the page", () => {
  test("shows a stall and its cause without a reload, and shows it clear", async () => {
    const [port] = await testPorts(1);
    const net = await testNetwork({ env: { LEANPOINT_SYNC_DISABLED: undefined, LEANPOINT_HOST_PORT: String(port) } });
    await net.start("--aggregator", "sim_0");
    await net.finalizes();
    const origin = `http://127.0.0.1:${port}`;
    const { page, problems, requests } = await openPage(origin);
    await shows(page, "#verdict", /^Healthy$/);

    await net.ok(["pause", "--node", "sim_1,sim_2"]);
    const cause = "2 of 4 validators are online and 3 are needed. sim_1 and sim_2 are paused";
    await shows(page, ".finding", new RegExp(`Finality has stalled for \\d+ slots: ${cause}`));
    expect(await page.textContent("#verdict")).toBe("Unhealthy");
    expect(await page.textContent(".finding code")).toBe(
      `spin-node resume --node sim_1,sim_2 --network-dir ${net.dir}`,
    );
    expect(await page.locator("#nodes .state").allTextContents()).toEqual(["online", "paused", "paused", "online"]);
    for (const kind of ["prompt", "missed", "absent"])
      expect(await page.getAttribute(`#grid .${kind}`, "d")).not.toBe("");

    await page.click('.finding a:text("sim_1")');
    await shows(page, "#node-title", "sim_1paused");
    await shows(page, "#node-findings", "sim_1 and sim_2 are paused");
    await shows(page, "#node-facts code", "sim.js");
    await shows(page, "#memory-now", /^\d+ MiB$/);
    await shows(page, "#log-stdout", /slot/);
    await page.keyboard.press("Escape");

    await net.ok(["resume", "--node", "all"]);
    await shows(page, "#verdict", /^Healthy$/);
    expect(requests.filter((request) => request.isNavigationRequest())).toHaveLength(1);
    expect(requests.filter((request) => !request.url().startsWith(origin))).toEqual([]);
    expect(problems).toEqual([]);

    const { slots, clients } = JSON.parse((await net.ok(["timeline", "--json"])).stdout);
    const missedWhileAway = slots.filter(
      ({ block, proposer, absent }) => block === "missed" && absent.includes(proposer.node),
    );
    expect(missedWhileAway.map(({ proposer }) => proposer.node)).toEqual(expect.arrayContaining(["sim_1", "sim_2"]));
    expect(clients).toMatchObject([{ client: "sim", medianDelayMs: expect.any(Number) }]);

    await net.ok(["--stop"]);
    await shows(page, "#verdict", "No contact");
  });

  test("shows markup from a node as text, and a fork as a tree, at phone width in the dark", async () => {
    const markup = "<img src=x onerror=alert(1)>";
    const net = await fakeNetwork({ count: 5 });
    net.set([4], { name: "<i>five</i>" });
    net.servers[4].routes.fork_choice = markup;
    const { url } = await serve(net.source);
    const { page, problems } = await openPage(url, { viewport: { width: 360, height: 700 }, colorScheme: "dark" });
    await shows(page, ".finding", markup);
    await shows(page, "tbody th", "<i>five</i>");
    expect(await page.locator("img, i").count()).toBe(0);
    expect(await page.isVisible("#fork-card")).toBe(false);

    net.follow({ head: 20, forkAt: 19 }, [3]);
    await shows(page, "#fork", "sim_3 · slot 20 · 0xbb000014");
    expect(await page.locator("#fork .tip").count()).toBe(2);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    await page.keyboard.press("f");
    await shows(page, "#forks-title", "The nodes follow 2 chains");
    await page.click('#heads a:text("sim_3")');
    await shows(page, "#log-note", "This server watches a list of nodes, so it has no logs.");
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const dark = await background();
    await page.emulateMedia({ colorScheme: "light" });
    expect(await background()).not.toBe(dark);
    expect(problems).toEqual([]);
  });

  test("fits 64 nodes on a wall display without scrolling", async () => {
    const net = await fakeNetwork({ count: 64 });
    net.set([1, 2, 3], { lifecycle: "paused" });
    const { page } = await openPage((await serve(net.source)).url, { viewport: { width: 1920, height: 1080 } });
    await shows(page, ".tiles li", "sim_63");
    expect(await page.evaluate(() => document.documentElement.scrollHeight)).toBe(1080);
  });
});

import { describe, expect, test } from "vitest";
import { rootOf, storeRun, TROUBLES } from "../monitor/fake-run.ts";
import { openPage } from "../support/browser.ts";
import { tempDir } from "../support/folders.ts";
import { lacks } from "../support/programs.ts";
import { serveFolder } from "../support/served-folder.ts";

const shows = (page, selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
const rowsOf = (page, id) =>
  page.$$eval(`#${id} tbody tr`, (rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)));

describe.skipIf(lacks("chromium"))("the page of a finished run", () => {
  test("is walked by keyboard, and each view has its URL", async () => {
    const { layout, writeLog } = storeRun(tempDir(), { changes: TROUBLES });
    writeLog("sim_2", [`warning: rejected block at slot 31  root ${rootOf(31)}  proposer 3: <b>bad</b> state root`]);
    const url = await serveFolder(layout);
    const { page, problems } = await openPage(url);
    async function press(key, hash, selector, text) {
      await page.keyboard.press(key);
      await shows(page, `${selector}:visible`, text);
      expect(new URL(page.url()).hash).toBe(hash);
    }
    await shows(page, "#verdict", "Finished run");
    expect((await rowsOf(page, "nodes")).slice(2)).toEqual([
      ["sim_2", "sim", "14", "1", "0"],
      ["sim_3", "sim", "14", "0", "1"],
    ]);
    expect(await page.isVisible("#fork-card")).toBe(false);

    await page.keyboard.press("g");
    await page.keyboard.type("5");
    await press("Enter", "#/slot/5", "#slot-title", "Slot 5proposed");
    expect(await page.textContent("#slot-facts")).toContain(`Proposersim_1, validator 1`);
    expect(await page.textContent("#slot-facts code")).toBe(rootOf(5));
    expect(await rowsOf(page, "arrivals")).toEqual([
      ["sim_0", "", "", "20 ms", "1.5 ms"],
      ["sim_1", "proposer", "", "<800 ms", "–"],
      ["sim_2", "", "", "22 ms", "1.5 ms"],
      ["sim_3", "", "", "<800 ms", "–"],
    ]);
    await shows(page, "#arrivals .note", "at a resolution of 400 ms");
    await press("ArrowRight", "#/slot/6", "#slot-title", "Slot 6");
    await press("n", "#/slot/10", "#slot-title", "Slot 10missed");
    await press("n", "#/slot/31", "#slot-title", "Slot 31orphaned");
    await shows(page, "#slot-tree", "seen by sim_3 · slot 31");
    await shows(page, "#rejections", "sim_2<b>bad</b> state root");
    await page.goBack();
    await shows(page, "#slot-title", "Slot 10");
    await shows(page, "#rejections", "No node's log says");

    await press("f", "#/forks", "#forks-title", "The run ended on one chain");
    expect(await rowsOf(page, "past-forks")).toEqual([["31 to 32", "1", "1"]]);
    await page.keyboard.press("Tab");
    await press("Enter", "#/slot/31", "#slot-title", "Slot 31");
    await page.reload();
    await shows(page, "#slot-title", "Slot 31");
    await press("t", "#/timeline", "#timeline-title", "to 60");
    await press("Escape", "#/", "#nodes", "sim_0");

    await page.setViewportSize({ width: 360, height: 700 });
    for (const [path, title] of [
      ["slot/31", "Slot 31"],
      ["slot/999", "Slot 999"],
      ["node/sim_1", "sim_1"],
      ["node/%3Cb%3Enobody", "<b>nobody"],
      ["timeline/20", "to 20"],
      ["forks", "one chain"],
    ]) {
      await page.goto(`${url}/#/${path}`);
      await shows(page, ".title:visible", title);
      expect(await page.evaluate(() => document.documentElement.scrollWidth), path).toBe(360);
    }
    expect(problems).toEqual([]);
  });

  test("follows a log as text, and opens any of 10,000 slots of 64 nodes", async () => {
    const { layout, writeLog } = storeRun(tempDir(), { nodes: 64, slots: 10_000, changes: TROUBLES });
    const markup = "ERROR <img src=x onerror=alert(1)> `a` <script>alert(2)</script>";
    writeLog("sim_7", ["INFO first", markup]);
    const url = await serveFolder(layout);
    const { page, problems } = await openPage(url);
    await page.click('.tiles a:has-text("sim_7")');
    await shows(page, "#log-stdout .error", markup);
    expect(await page.locator("main img, main script").count()).toBe(0);
    writeLog("sim_7", ["a late line"], "stderr");
    await shows(page, "#log-stderr", "a late line");
    await page.keyboard.press("/");
    await page.keyboard.type("FIRST");
    expect(await page.locator(".log > div").allTextContents()).toEqual(["INFO first"]);

    await page.click('#menu a:has-text("Timeline")');
    await shows(page, "#timeline-title", "to 10,000");
    await page.locator("#strip a").first().click();
    await shows(page, "#slots", "missed");
    await page.locator("#timeline-grid .drawing").click({ position: { x: 300, y: 100 } });
    await shows(page, "#arrivals", "sim_63");
    expect(page.url()).toMatch(/#\/slot\/\d\d$/);
    // What a view holds does not grow with the run.
    expect(await page.locator("*").count()).toBeLessThan(6000);
    expect(problems).toEqual([]);
  });
});

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { PACKAGE_ROOT } from "../../base/package-paths.ts";
import { writeReports } from "../../experiments/scenario/report/write.ts";
import { failedResult, HOSTILE } from "../experiments/scenario/support.ts";
import { openPage } from "../support/browser.ts";
import { testNetwork } from "../support/devnet.ts";
import { tempDir } from "../support/folders.ts";
import { networkNamespace } from "../support/namespace.ts";
import { lacks } from "../support/programs.ts";

test.skipIf(lacks("nft", "ip"))("the examples of docs/faults.md pass", async () => {
  const examples = readFileSync(join(PACKAGE_ROOT, "docs/faults.md"), "utf8").match(/(?<=```yaml\n)[^`]+/g);
  expect(examples).toHaveLength(2);
  const { via } = await networkNamespace();
  const play = async (text) => {
    const net = await testNetwork({ via, files: { "example.yaml": text } });
    const { exitCode, all } = await net.spin(["scenario", join(net.dir, "example.yaml"), "--generateGenesis"]);
    expect.soft(exitCode, all).toBe(0);
  };
  await Promise.all(examples.map(play));
});

test.skipIf(lacks("chromium"))("in a browser the page stands alone, and all reports keep text as text", async () => {
  const out = tempDir();
  const [junit, report] = [join(out, "j.xml"), join(out, "r.html")];
  await writeReports(failedResult(), { junit, report, out });
  const text = HOSTILE.replace("\u001b", "\ufffd");
  const { page, problems, requests } = await openPage(pathToFileURL(report).href);

  expect(await page.textContent("h1")).toBe(`Failed ${text}`);
  expect(await page.locator(".failure dd").allTextContents()).toEqual([
    `wanted ${text}`,
    `saw ${text}`,
    `[fork] ${text}`,
    `${text}:3`,
  ]);
  expect(await page.locator(".chart .step title").allTextContents()).toEqual([`1. pause ${text}`, `2. expect ${text}`]);
  expect([await page.locator("script").count(), requests.length, problems]).toEqual([0, 1, []]);

  const select = (file, selector, attribute) =>
    page.evaluate(
      ([xml, selector, attribute]) =>
        [...new DOMParser().parseFromString(xml, "text/xml").querySelectorAll(`${selector}, parsererror`)].map((node) =>
          node.getAttribute(attribute),
        ),
      [readFileSync(file, "utf8"), selector, attribute],
    );
  expect(await select(junit, "failure, error", "message")).toEqual([
    `Expected wanted ${text}; seen: saw ${text}`,
    text,
  ]);
  expect(await select(junit, "testsuite[tests='4'][failures='1'][errors='1'][skipped='1']", "name")).toEqual([text]);
  expect(await select(join(out, "load.svg"), "g circle", "r")).toEqual(["3"]);
});

import { execaSync } from "execa";
import { chromium } from "playwright-core";
import { onTestFinished } from "vitest";

/** A page in Debian's Chromium that can reach loopback and files only. `problems` gathers its errors. */
export async function openPage(url, options = {}) {
  const browser = await chromium.launch({
    executablePath: execaSync("sh", ["-c", "command -v chromium"]).stdout,
    args: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"],
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage(options);
  const problems = [];
  const requests = [];
  page.setDefaultTimeout(120_000);
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  page.on("request", (request) => requests.push(request));
  await page.goto(url);
  return { page, problems, requests };
}

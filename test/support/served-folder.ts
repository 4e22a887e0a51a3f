import { onTestFinished } from "vitest";
import { spinNode } from "./cli.ts";
import { until } from "./until.ts";

/** Runs `serve` on a network folder until the test ends, and gives its URL. */
export function serveFolder({ networkDir }, flags = [], env = {}) {
  const child = spinNode(["serve", "--network-dir", networkDir, "--port", "0", ...flags], { env });
  onTestFinished(() => child.kill("SIGKILL"));
  let output = "";
  child.all.on("data", (chunk) => {
    output += chunk;
  });
  return until("it listens", () => /Page: (\S+)\//.exec(output)?.[1]);
}

import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { silentReporter } from "../../../base/reporter.ts";
import { nodeAction } from "../../../devnet/faults/fault.ts";
import { testNetwork } from "../../support/devnet.ts";
import { scriptClient } from "../../support/fake-client.ts";

test("a fault fails when the node's state does not change, or when its API still answers", async () => {
  const net = await testNetwork({ clients: { idle: 1 }, files: scriptClient("idle") });
  await net.start();
  const context = { layout: net.layout, cwd: net.root, variables: {}, reporter: silentReporter };
  const fault = (leadsTo, change) =>
    nodeAction({ name: "x", summary: "", verb: "X", actsOn: ["running"], leadsTo, change });

  await expect(fault("paused", async () => {}).run(context, ["idle_0"])).rejects.toMatchObject({
    code: "node-failed",
    reason: "That had no effect: idle_0 is running, not paused.",
  });

  // It plays a client that outlives the wrapper script that was killed.
  const survivor = createServer((_, answer) => answer.end());
  onTestFinished(() => void survivor.close());
  const killWrapper = async ({ runner, services, updateRecord }) => {
    updateRecord({ intent: "killed" });
    await runner.signal(services, "kill");
    await new Promise((resolve) => survivor.listen(new URL(net.record().nodes[0].apiUrl).port, "127.0.0.1", resolve));
  };
  await expect(fault("killed", killWrapper).run(context, ["idle_0"])).rejects.toThrow(/API of idle_0 .* still answers/);
  survivor.close();
});

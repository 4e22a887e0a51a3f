import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { thisProcess } from "../../../base/processes/process-identity.ts";
import { layoutOf } from "../../../devnet/state/layout.ts";
import { waitForExitReason } from "../../../devnet/state/observation.ts";
import { tempDir } from "../../support/folders.ts";

test("nobody waits for a binary whose observation is cleared, though its supervisor lives on", async () => {
  const service = { name: "a_0", launchId: "1", spec: { program: { mode: "binary" } }, supervisor: thisProcess() };
  const waiting = waitForExitReason(layoutOf(tempDir()), service);
  expect(await Promise.race([waiting, setImmediate("still waiting")])).toBeUndefined();
});

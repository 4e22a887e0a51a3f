import { join } from "node:path";
import { expect, test } from "vitest";
import { loadNetwork } from "../../config/load.ts";
import { statedMode } from "../../config/stated-mode.ts";
import { tempDir } from "../support/folders.ts";
import { CLEAN } from "./fixtures.ts";

test.each([
  ["deployment_mode: ansible", "ansible"],
  ["deployment_mode: Ansible", "ansible"],
  ['"deployment_mode": " ANSIBLE"', "ansible"],
  ["deployment_mode: # remote\n  ansible", "ansible"],
  ["deployment_mode: &where ansible", "ansible"],
  ["deployment_mode: local # deployment_mode: ansible", "local"],
  ["# deployment_mode: ansible", "local"],
])("%j is read as the loader reads it, also in a broken file", async (line, mode) => {
  const dir = tempDir({ "whole.yaml": `${line}\n${CLEAN}`, "broken.yaml": `${line}\n\t[` });
  expect((await loadNetwork(join(dir, "whole.yaml"))).deploymentMode).toBe(mode);
  expect([statedMode(join(dir, "whole.yaml")), statedMode(join(dir, "broken.yaml"))]).toEqual([mode, mode]);
});

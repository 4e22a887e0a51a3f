import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { loadNetwork, parseNetwork } from "../../config/load.ts";
import { renderResolvedConfig } from "../../config/render/resolved-config.ts";
import { lacksVectors, VECTORS } from "../support/folders.ts";

describe.skipIf(lacksVectors)("configs from public repositories", () => {
  const dir = join(VECTORS, "configs");
  const samples = (valid) =>
    JSON.parse(readFileSync(join(dir, "index.json"), "utf8")).filter((sample) => sample.valid === valid);

  test("the valid ones load, with no unknown field, and their resolved form is stable", async () => {
    for (const { file, nodes, validators } of samples(true)) {
      const network = await loadNetwork(join(dir, file));
      expect([file, network.nodes.length, network.validatorCount]).toEqual([file, nodes, validators]);
      expect(network.warnings.filter(({ message }) => message.startsWith("Unknown"))).toEqual([]);
      const resolved = renderResolvedConfig(network);
      expect(renderResolvedConfig(parseNetwork(resolved, file))).toBe(resolved);
    }
  });

  test("the invalid ones are refused for each of their faults", async () => {
    for (const { file, why } of samples(false)) {
      const faults = why.split("; ").map((fault) => /privkey|shuffle|port \d+|ip(?= )/i.exec(fault)[0].toLowerCase());
      const problems = faults.map((fault) => ({ message: expect.stringContaining(fault) }));
      const error = await loadNetwork(join(dir, file)).catch((error) => error);
      expect(error.problems, file).toHaveLength(faults.length);
      expect(error.problems).toEqual(
        expect.arrayContaining(problems.map((problem) => expect.objectContaining(problem))),
      );
    }
  });
});

import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { SpinNodeError } from "../../base/errors.ts";
import { templateFile } from "../../base/package-paths.ts";
import { didYouMean } from "../../base/suggest.ts";
import { listed } from "../../base/wording.ts";
import { ConfigError, quoted } from "../../config/yaml/problems.ts";
import { readYaml } from "../../config/yaml/source.ts";
import type { Scenario } from "./format.ts";
import { parseScenario } from "./parse/scenario.ts";

const SHIPPED_DIR = templateFile("scenarios");

export function shippedScenarios(): string[] {
  return readdirSync(SHIPPED_DIR).map((file) => basename(file, ".yaml"));
}

/** A shipped scenario by its name, or a file by its path. Throws `invalid-scenario` with every mistake. */
export async function loadScenario(nameOrFile: string, cwd: string): Promise<Scenario> {
  const shipped = shippedScenarios();
  const file = shipped.includes(nameOrFile) ? join(SHIPPED_DIR, `${nameOrFile}.yaml`) : resolve(cwd, nameOrFile);
  if (!existsSync(file) || statSync(file).isDirectory()) {
    const reason = `${quoted(nameOrFile)} is neither a file nor a shipped scenario.${didYouMean(nameOrFile, shipped)}`;
    throw new SpinNodeError("invalid-scenario", { reason, fix: `The shipped ones are ${listed(shipped)}.` });
  }
  try {
    return parseScenario(await readYaml(file), file);
  } catch (error) {
    throw error instanceof ConfigError ? new SpinNodeError("invalid-scenario", error.message, { cause: error }) : error;
  }
}

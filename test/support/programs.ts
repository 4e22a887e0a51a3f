import { spawnSync } from "node:child_process";

export const isInstalled = (program) => spawnSync("sh", ["-c", 'command -v "$0"', program]).status === 0;

/** For `describe.skipIf`: system tests need root and real programs. In CI their absence is a failure. */
export function lacks(...programs) {
  const missing = programs.filter((program) => !isInstalled(program));
  if (process.getuid() !== 0) missing.push("root");
  if (missing.length > 0 && process.env.CI === "true") throw new Error(`CI needs ${missing.join(", ")}`);
  return missing.length > 0;
}

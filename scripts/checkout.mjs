// What the build scripts share. They run before anything is installed, so they import only Node's own modules.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { statSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

/** A failure that is shown without a stack. */
export class BuildError extends Error {}

/** 0 for a file that does not exist. */
export const modifiedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** Runs a program in the checkout, and tells whether it succeeded. Its output goes to stderr, since stdout may be JSON. */
export async function succeeds(command, args, output = 2) {
  const child = spawn(command, args, { cwd: root, stdio: ["ignore", output, output] });
  const [code] = await once(child, "exit").catch((error) => {
    throw new BuildError(`The build cannot run ${command} (${error.code}). Install it, and put it on PATH.`);
  });
  return code === 0;
}

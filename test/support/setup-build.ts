import { execFileSync } from "node:child_process";

// Tests start the CLI, the stand-in and workers from dist/.
export default function setup() {
  execFileSync(process.execPath, ["scripts/build.mjs", "--if-stale"], { stdio: "inherit" });
}

import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

// Tests start the CLI, the stand-in and workers from dist/.
export default function setup() {
  execFileSync(process.execPath, ["scripts/build.mjs", "--if-stale"], { stdio: "inherit" });
  // Inherited by every test and what it starts, so that none touches the developer's key cache or list of networks.
  const cacheHome = mkdtempSync(join(tmpdir(), "spin-cache-"));
  process.env.XDG_CACHE_HOME = cacheHome;
  process.env.XDG_STATE_HOME = join(cacheHome, "state");
  return () => rmSync(cacheHome, { recursive: true, force: true });
}

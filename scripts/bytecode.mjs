import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

/** Between them they read a config, load the clients, plan a start and write a genesis. None contacts anything. */
function typicalRuns(root, scratch) {
  const shipped = ["--network-dir", join(root, "local-devnet")];
  const generate = ["generate-genesis", join(scratch, "genesis"), "--generator", "builtin", "--no-key-cache"];
  return [
    ["spin-node", "validate", ...shipped],
    ["spin-node", "--node", "all", "--generateGenesis", "--dry-run", ...shipped],
    generate,
    // Once more, now that the keys are there.
    generate,
  ];
}

/** Runs the finished bundle, so that V8 compiles what most commands need. See cli/precompiled.ts. */
export function keepBytecode(root) {
  const precompiled = pathToFileURL(join(root, "dist/cli/precompiled.js"));
  const hook = `import { keepBytecode } from ${JSON.stringify(precompiled)}; process.on("exit", keepBytecode);`;
  const withHook = ["--import", `data:text/javascript,${encodeURIComponent(hook)}`];
  const scratch = mkdtempSync(join(tmpdir(), "spin-node-build-"));
  try {
    cpSync(new URL("tiny-network.yaml", import.meta.url), join(scratch, "genesis/validator-config.yaml"));
    for (const [program, ...args] of typicalRuns(root, scratch)) {
      // The exit code does not matter: a user may have edited the shipped network.
      const script = join(root, `dist/cli/bin/${program}.js`);
      spawnSync(process.execPath, [...withHook, script, ...args], { cwd: root, stdio: "ignore" });
    }
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

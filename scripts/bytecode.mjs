import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

// Neither writes or contacts anything. Between them they read a config, load the clients and plan a start.
const TYPICAL_RUNS = [["validate"], ["--node", "all", "--generateGenesis", "--dry-run"]];

/** Runs the finished bundle, so that V8 compiles what most commands need. See cli/precompiled.ts. */
export function keepBytecode(root) {
  const precompiled = pathToFileURL(join(root, "dist/cli/precompiled.js"));
  const hook = `import { keepBytecode } from ${JSON.stringify(precompiled)}; process.on("exit", keepBytecode);`;
  const node = [
    "--import",
    `data:text/javascript,${encodeURIComponent(hook)}`,
    join(root, "dist/cli/bin/spin-node.js"),
  ];
  for (const args of TYPICAL_RUNS) {
    // The exit code does not matter: a user may have edited the shipped network.
    spawnSync(process.execPath, [...node, ...args, "--network-dir", join(root, "local-devnet")], {
      cwd: root,
      stdio: "ignore",
    });
  }
}

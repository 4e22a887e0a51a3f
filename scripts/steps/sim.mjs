import { chmodSync, copyFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";

/** dist/sim/ is the build context of the stand-in's image: one self-contained program and a Dockerfile. */
export default async function bundleSim(root) {
  const dir = join(root, "dist/sim");
  rmSync(dir, { recursive: true, force: true });
  await build({
    absWorkingDir: root,
    entryPoints: ["sim/main.ts"],
    outfile: join(dir, "sim.js"),
    bundle: true,
    platform: "node",
    target: "node20",
    format: "cjs",
    supported: { "dynamic-import": false },
    minifyWhitespace: true,
    // Node takes the file for an ES module inside this package and for CommonJS elsewhere; wrapped so, it is both.
    banner: { js: "#!/usr/bin/env node\n((require) => {" },
    footer: { js: '})(typeof require === "function" ? require : process.getBuiltinModule);' },
  });
  // Whatever the umask: in a container any user must be able to read it.
  chmodSync(join(dir, "sim.js"), 0o755);
  copyFileSync(join(root, "sim/Dockerfile"), join(dir, "Dockerfile"));
}

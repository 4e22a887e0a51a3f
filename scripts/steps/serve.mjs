import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";

const DOCKERFILE = `FROM node:22-slim
COPY . /opt/spin-node/
ENTRYPOINT ["node", "/opt/spin-node/serve.mjs"]
`;

/** dist/serve/ is the page, and with it a whole build context for an image of the checkpoint server. */
export default async function bundleServer(root) {
  const out = join(root, "dist/serve");
  const shared = { absWorkingDir: root, bundle: true, format: "esm", logLevel: "error" };
  await Promise.all([
    build({
      ...shared,
      entryPoints: ["cli/bin/serve.ts"],
      outfile: join(out, "serve.mjs"),
      platform: "node",
      target: "node20",
      // The bundled CommonJS packages load Node's own modules with require.
      banner: { js: 'import { createRequire } from "node:module"; const require = createRequire(import.meta.url);' },
    }),
    build({
      ...shared,
      entryPoints: ["monitor/page/main.ts", "monitor/page/style.css"],
      outdir: join(out, "page"),
      target: "es2022",
    }),
  ]);
  copyFileSync(join(root, "monitor/page/index.html"), join(out, "page/index.html"));
  writeFileSync(join(out, "Dockerfile"), DOCKERFILE);
}

// The commands run from one bundle (see cli/precompiled.ts), in which a module is still evaluated only when it is
// first imported. The library keeps the compiler's output.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";

/** These find files of their own at run time, or are needed too seldom to matter. */
const LEFT_OUTSIDE = ["jiti", "tinypool", "execa", "listr2", "@chainsafe/ssz", "prom-client"];

/** dockerode loads gRPC and an SSH library for BuildKit sessions and for a transport, neither of which we use. */
const withoutUnusedTransports = {
  name: "without unused transports",
  setup: (bundler) =>
    bundler.onLoad({ filter: /docker-modem\/lib\/ssh\.js$|dockerode\/lib\/(session|buildkit)\.js$/ }, () => ({
      contents: "",
    })),
};

export default async function bundlePrograms(root) {
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: ["cli/programs.ts"],
    outfile: "dist/cli/programs.cjs",
    bundle: true,
    format: "cjs",
    minifyWhitespace: true,
    // A trace then names a short line, and Node.js never prints a huge one.
    lineLimit: 200,
    platform: "node",
    target: "node20",
    external: LEFT_OUTSIDE,
    plugins: [withoutUnusedTransports],
    supported: { "dynamic-import": false },
    define: { "import.meta.url": "bundleUrl" },
    metafile: true,
  });
  const packages = Object.keys(metafile.inputs).flatMap(
    (path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  const notices = [...new Set(packages)].sort().map((dir) => notice(join(root, dir)));
  writeFileSync(join(root, "dist/cli/THIRD-PARTY-LICENSES.txt"), notices.join("\n\n"));
}

function notice(dir) {
  const { name, version, license } = JSON.parse(readFileSync(join(dir, "package.json"), "utf8"));
  const texts = readdirSync(dir).filter((entry) => /^(licen[cs]e|notice)/i.test(entry));
  return [`${name} ${version} (${license})`, ...texts.map((entry) => readFileSync(join(dir, entry), "utf8"))].join(
    "\n\n",
  );
}

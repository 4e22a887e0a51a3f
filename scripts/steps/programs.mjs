// The commands start twice as fast from a bundle as from the hundreds of files of their packages. Each `import()`
// stays a chunk of its own, so a command still loads only what it uses. The library keeps the compiler's output.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";

const PROGRAMS = ["spin-node", "generate-genesis", "supervisor"];

/** These find files of their own at run time, or are needed too seldom to matter. */
const LEFT_OUTSIDE = ["jiti", "tinypool", "execa", "listr2", "@chainsafe/ssz", "prom-client", "proper-lockfile"];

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
    entryPoints: PROGRAMS.map((name) => `cli/bin/${name}.ts`),
    outdir: "dist/cli/bin",
    chunkNames: "chunks/[name]-[hash]",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20",
    external: LEFT_OUTSIDE,
    plugins: [withoutUnusedTransports],
    // The bundled CommonJS packages load Node's own modules with require.
    banner: { js: "const require = (id) => process.getBuiltinModule(id);" },
    metafile: true,
  });
  const packages = Object.keys(metafile.inputs).flatMap(
    (path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  const notices = [...new Set(packages)].sort().map((dir) => notice(join(root, dir)));
  writeFileSync(join(root, "dist/cli/bin/THIRD-PARTY-LICENSES.txt"), notices.join("\n\n"));
}

function notice(dir) {
  const { name, version, license } = JSON.parse(readFileSync(join(dir, "package.json"), "utf8"));
  const texts = readdirSync(dir).filter((entry) => /^(licen[cs]e|notice)/i.test(entry));
  return [`${name} ${version} (${license})`, ...texts.map((entry) => readFileSync(join(dir, entry), "utf8"))].join(
    "\n\n",
  );
}

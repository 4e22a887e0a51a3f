// The package as its users get it. These tests install its dependencies from the npm registry.
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { execa } from "execa";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { PACKAGE_ROOT, packageVersion } from "../../base/package-paths.ts";
import { unpackBundle } from "../support/archive.ts";
import { processesOf } from "../support/devnet.ts";
import { examplesIn } from "../support/docs.ts";
import { writeFiles } from "../support/folders.ts";
import { lacks } from "../support/programs.ts";
import { NOBODY } from "../support/users.ts";

const PATIENCE_MS = 15 * 60_000;
// A network of its own, since the shipped one has fixed ports.
const OFFLINE = ["unshare", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"];
const AS_NOBODY = ["setpriv", `--reuid=${NOBODY}`, `--regid=${NOBODY}`, "--clear-groups"];

describe.skipIf(lacks("git", "npm", "setpriv", "unshare", "ip"))("installed by an unprivileged user", () => {
  let home = "";
  let env = {};
  let installingFromGit: Promise<string>;

  /** Runs a script as nobody, in a folder of that user's home. */
  async function sh(folder, script, { via = [], path = [] } = {}) {
    const words = [...via, ...AS_NOBODY, "bash", "-ec", `mkdir -p ${folder}; cd ${folder}\n${script}`];
    const PATH = [...path.map((dir) => join(home, dir)), env.PATH].join(":");
    const options = { cwd: home, env: { ...env, PATH }, extendEnv: false, all: true, reject: false, stdin: "ignore" };
    const { exitCode, all, stdout } = await execa(words[0], words.slice(1), options);
    expect(exitCode, `${script}\n${all}`).toBe(0);
    return stdout;
  }

  /** A repository of the files as they are now, committed or not. Packing there leaves this checkout's dist/ alone. */
  async function copySources(source) {
    const inProject = { cwd: PACKAGE_ROOT, lines: true };
    const { stdout: files } = await execa("git", ["ls-files", "--cached", "--others", "--exclude-standard"], inProject);
    for (const file of files.filter((name) => existsSync(join(PACKAGE_ROOT, name))))
      cpSync(join(PACKAGE_ROOT, file), join(source, file));
    const commit = ["-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-qm", "Snapshot"];
    for (const args of [["init", "-q"], ["add", "."], commit]) await execa("git", args, { cwd: source });
  }

  beforeAll(async () => {
    home = realpathSync(mkdtempSync(join(tmpdir(), "spin-package-")));
    // Three installs are tens of thousands of files, which take a disk half a minute just to delete.
    await execa("mount", ["-t", "tmpfs", "-o", "mode=700", "tmpfs", home]);
    const source = join(home, "source");
    await copySources(source);
    symlinkSync(join(PACKAGE_ROOT, "node_modules"), join(source, "node_modules"));
    await execa("npm", ["pack", "--pack-destination", home], { cwd: source });
    rmSync(join(source, "node_modules"));
    mkdirSync(join(home, "tmp"));
    await execa("chown", ["-R", `${NOBODY}:${NOBODY}`, home]);
    env = {
      HOME: home,
      TMPDIR: join(home, "tmp"),
      PATH: `${dirname(process.execPath)}:/usr/local/bin:/usr/bin:/bin:/usr/sbin`,
      DOCKER_HOST: "unix:///nonexistent/docker.sock",
      NODE_EXTRA_CA_CERTS: process.env.NODE_EXTRA_CA_CERTS,
      npm_config_registry: (await execa("npm", ["config", "get", "registry"])).stdout,
      ...{ npm_config_audit: "false", npm_config_update_notifier: "false", npm_config_prefer_offline: "true" },
      // dockerode's optional native parts then fail at once, instead of fetching Node's headers.
      npm_config_nodedir: "/nonexistent",
    };
    await sh(".", "npm install --global --prefix ~/global ./spin-node-*.tgz");
    // It mostly waits for the registry, so the other tests run meanwhile.
    installingFromGit = sh(
      "from-git",
      'echo {} > package.json; TMPDIR=$HOME npm install --save-dev "git+file://$HOME/source"',
    );
    installingFromGit.catch(() => {});
  }, PATIENCE_MS);

  afterAll(async () => {
    await installingFromGit?.catch(() => {});
    await execa("umount", ["--lazy", home]);
    rmSync(home, { recursive: true });
  }, PATIENCE_MS);

  async function expectToFinalize(folder, packageDir, binDir) {
    const listing = () => sh(packageDir, "find . -printf '%p %s %T@\\n' | sort");
    const before = await listing();
    const output = await sh(
      folder,
      `spin-node --version
      export NETWORK_DIR=sim-devnet
      spin-node --node all --generateGenesis > log & run=$!
      trap 'kill $run; wait $run' EXIT
      until [[ -s log ]]; do kill -0 $run; sleep 0.2; done
      spin-node wait --finalized 1 --timeout 240 --json`,
      { via: OFFLINE, path: [binDir] },
    );
    const [version, ...status] = output.split("\n");
    expect(version).toBe(packageVersion());
    expect(JSON.parse(status.join("")).finalized.slot).toBeGreaterThan(0);
    expect(existsSync(join(home, folder, "sim-devnet/genesis/genesis.ssz"))).toBe(true);
    expect(await listing()).toBe(before);
    expect(processesOf(join(home, folder, "sim-devnet"))).toEqual([]);
  }

  test("from the tarball, sim-devnet finalizes and nothing in the package changes", { timeout: PATIENCE_MS }, () =>
    expectToFinalize("first", "global/lib/node_modules/spin-node", "global/bin"),
  );

  test("a command that starts nothing copies no shipped network", async () => {
    const script = "spin-node --stop >&2; ! spin-node logs; ! spin-node pause --node all; ls -A";
    expect(await sh("empty", script, { via: OFFLINE, path: ["global/bin"] })).toBe("");
  });

  test("the library's examples compile against its types, and run", { timeout: PATIENCE_MS }, async () => {
    const examples = Object.fromEntries(
      examplesIn("docs/library.md", "ts").map((code) => [/\w+\.ts/.exec(code)[0], code]),
    );
    const compilerOptions = {
      ...{ strict: true, target: "ES2022", module: "NodeNext", types: ["node"] },
      typeRoots: [join(PACKAGE_ROOT, "node_modules/@types")],
    };
    const project = join(home, "project");
    writeFiles(project, {
      ...examples,
      "misuse.ts": 'import { startDevnet } from "spin-node";\n// @ts-expect-error\nstartDevnet({ mode: "vm" });',
      "package.json": '{ "type": "module" }',
      "tsconfig.json": JSON.stringify({ compilerOptions }),
    });
    symlinkSync(join(home, "global/lib/node_modules"), join(project, "node_modules"));
    await execa(join(PACKAGE_ROOT, "node_modules/.bin/tsc"), { cwd: project });
    await execa("chown", [`${NOBODY}`, project]);

    const options = { via: OFFLINE, path: ["global/bin"] };
    await sh("project", "spin-node init sim-devnet", options);
    const outputs = await Promise.all(
      Object.keys(examples).map((name) => sh("project", `node ${name.slice(0, -2)}js`, options)),
    );
    expect(outputs).toEqual([
      expect.stringMatching(/slot/i),
      expect.stringMatching(/^sim_0 \d+\n.*0x[\da-f]{64}$/s),
      expect.stringContaining("Slot 100 was not finalized"),
    ]);
    expect(unpackBundle(join(project, "stall.tar.gz"))).toHaveProperty(["status.json"]);
    expect(await sh("tmp", "find . -name 'spin-node-*'")).toBe("");
  });

  test("the three lines for any CI pass, and fail with a bundle", { timeout: PATIENCE_MS }, async () => {
    const [lines] = examplesIn("docs/ci.md", "sh");
    const options = { via: OFFLINE, path: ["global/bin"] };
    const hopeless = lines.replace("--finalized 3 --timeout 300", "--finalized 999 --timeout 1");
    await Promise.all([sh("passes", lines, options), sh("fails", `(${hopeless}) || echo $? > code`, options)]);
    expect(readFileSync(join(home, "fails/code"), "utf8")).toBe("1\n");
    expect(["passes", "fails"].map((folder) => existsSync(join(home, folder, "bundle.tar.gz")))).toEqual([false, true]);
    expect([...processesOf(join(home, "passes")), ...processesOf(join(home, "fails"))]).toEqual([]);
  });

  test("from a git URL, sim-devnet finalizes too", { timeout: PATIENCE_MS }, async () => {
    await installingFromGit;
    await expectToFinalize("from-git", "from-git/node_modules/spin-node", "from-git/node_modules/.bin");
  });
});

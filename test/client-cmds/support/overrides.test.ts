import { homedir } from "node:os";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { PACKAGE_ROOT } from "../../../base/package-paths.ts";
import { withTag } from "../../../client-cmds/support/overrides.ts";
import { tempDir } from "../../support/folders.ts";
import { launchRow, pluginFolder } from "../support.ts";

const MODULE = `export default { name: "zeam", images: "blockblaz/zeam:devnet4", binary: "../zig-out/bin/zeam",
  docker: { securityOpt: ["seccomp=unconfined"] }, args: () => ["node"] }`;
const SCRIPT = `node_docker="--security-opt seccomp=unconfined blockblaz/zeam:devnet4 node"
  node_binary="../zig-out/bin/zeam node"`;
const plugin = (file, source) => (row, changes) =>
  pluginFolder(file, source).launch({ row, cwd: "/", configDir: "/net/staged", ...changes });

describe.each([
  ["a built-in", (row, changes) => launchRow({ name: "zeam_0", ...row }, changes)],
  ["a module plugin", plugin("zeam-cmd.ts", MODULE)],
  ["a shell plugin", plugin("zeam-cmd.sh", SCRIPT)],
])("%s", (_, launch) => {
  test("naming a binary or an image chooses the mode, unless that is named too", async () => {
    expect((await launch({ binary: "/my/zeam" })).program).toEqual({ mode: "binary", command: "/my/zeam" });
    expect((await launch({ image: "my/zeam:1" })).program).toMatchObject({ mode: "docker", image: "my/zeam:1" });
    expect((await launch({ binary: "/my/zeam", mode: "docker" })).program.image).toBe("blockblaz/zeam:devnet4");
    expect((await launch({ image: "my/zeam:1", mode: "binary" })).program.command).toBe("/zig-out/bin/zeam");
    expect((await launch({ image: "my/zeam:1", binary: "/my/zeam" })).program.image).toBe("my/zeam:1");
  });

  test("arguments, variables, limits and the user are added to the client's own", async () => {
    const top = { clients: { zeam: { args: ["--x", "a b"], env: { A: "1", HASH_SIG_KEY_INDEX: "9" }, memory: "1g" } } };
    const { program, args, env, warnings } = await launch({ cpus: 1.5, user: "1000:1000" }, { top });
    expect(program.options).toEqual({
      securityOpt: ["seccomp=unconfined"],
      memoryBytes: 2 ** 30,
      cpus: 1.5,
      user: "1000:1000",
    });
    expect([args[0], ...args.slice(-2)]).toEqual(["node", "--x", "a b"]);
    expect(env).toMatchObject({ A: "1", HASH_SIG_KEY_INDEX: "9" });
    expect(warnings).toEqual([]);
  });

  test("a limit on a binary is a warning", async () => {
    const { warnings } = await launch({ mode: "binary", memory: "1g" });
    expect(warnings).toEqual(['zeam_0 runs as a binary, and "memory" applies only to containers.']);
  });

  test("--tag changes the client's own image, and not one that was named", async () => {
    expect((await launch({}, { tag: "v9" })).program.image).toBe("blockblaz/zeam:v9");
    expect((await launch({ image: "my/zeam:1" }, { tag: "v9" })).program.image).toBe("my/zeam:1");
  });

  test("the key paths are exported as the node sees them", async () => {
    const keys = "/config/hash-sig-keys/validator_0";
    expect((await launch({})).env).toEqual({
      HASH_SIG_KEY_INDEX: "0",
      HASH_SIG_PK_PATH: `${keys}_proposer_key_pk.ssz`,
      HASH_SIG_SK_PATH: `${keys}_proposer_key_sk.ssz`,
      HASH_SIG_PROPOSER_PK_PATH: `${keys}_proposer_key_pk.ssz`,
      HASH_SIG_PROPOSER_SK_PATH: `${keys}_proposer_key_sk.ssz`,
      HASH_SIG_ATTESTER_PK_PATH: `${keys}_attester_key_pk.ssz`,
      HASH_SIG_ATTESTER_SK_PATH: `${keys}_attester_key_sk.ssz`,
    });
    const { env } = await launch({ mode: "binary" }, { keyForm: "single" });
    expect(env.HASH_SIG_SK_PATH).toBe("/net/staged/hash-sig-keys/validator_0_sk.ssz");
    expect(env).not.toHaveProperty("HASH_SIG_ATTESTER_SK_PATH");
  });
});

test("the exported key is the node's first validator's, and a node without one gets none", async () => {
  const { launch } = pluginFolder("x-cmd.ts", `export default { name: "x", images: "x:1", args: () => [] }`);
  const rows = [{ name: "sim_0", count: 3 }];
  expect((await launch({ rows })).env.HASH_SIG_KEY_INDEX).toBe("3");
  expect((await launch({ rows, row: { count: 0 } })).env).toEqual({});
});

test("a binary is looked for in the working directory, then in the checkout", async () => {
  const cwd = tempDir({ "cli/program.ts": "" });
  const found = async (binary) => (await launchRow({ name: "sim_0", binary }, { cwd })).program.command;
  expect(await found("cli/program.ts")).toBe(join(cwd, "cli/program.ts"));
  expect(await found("./spin-node.sh")).toBe(join(PACKAGE_ROOT, "spin-node.sh"));
  expect(await found("./nowhere")).toBe(join(cwd, "nowhere"));
  expect(await found("on-path")).toBe("on-path");
  expect(await found("~/bin/x")).toBe(join(homedir(), "bin/x"));
});

test("a memory limit also replaces the client's swap limit", async () => {
  const { launch } = pluginFolder("x-cmd.sh", 'node_docker="-m 1g --memory-swap 1g x:1"');
  expect((await launch({ row: { memory: "2g" } })).program.options).toEqual({ memoryBytes: 2 ** 31 });
});

test.each([
  ["a/b", "a/b:t"],
  ["localhost:5000/a", "localhost:5000/a:t"],
  ["localhost:5000/a:old@sha256:00", "localhost:5000/a:t"],
])("%s with another tag is %s", (image, expected) => expect(withTag(image, "t")).toBe(expected));

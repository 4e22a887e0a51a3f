import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { PACKAGE_ROOT } from "../../../base/package-paths.ts";
import { renderScript } from "../../../client-cmds/plugins/shipped-script.ts";
import { BUILT_INS } from "../../../client-cmds/support/built-ins.ts";
import { pluginFolder } from "../support.ts";

const CLIENTS = [...BUILT_INS.keys()].filter((name) => name !== "sim");
const pathOf = (client) => join(PACKAGE_ROOT, `client-cmds/${client}-cmd.sh`);
const shipped = (client) => readFileSync(pathOf(client), "utf8");

/** The launches with the script after `sed`, and with the unedited script in the same folder. */
async function edit(client, expression, changes = {}) {
  const { file, dir, launch } = pluginFolder(`${client}-cmd.sh`, shipped(client));
  const before = await launch(changes).catch(() => undefined);
  execFileSync("sed", ["-i.bak", "-e", expression, file]);
  return { before, after: await launch(changes), file, dir };
}

describe.each(CLIENTS)("%s", (client) => {
  test("the script is up to date with the module (`npm test -- shipped-script -u` writes it)", async () => {
    const { default: definition } = await BUILT_INS.get(client)();
    await expect(renderScript(definition)).toMatchFileSnapshot(pathOf(client));
  });

  test("unedited, it is no plugin", async () => {
    expect(await pluginFolder(`${client}-cmd.sh`, shipped(client)).load()).toMatchObject({ origin: "built-in" });
  });

  test.each([{ mode: "docker" }, { binary: "/my build/node" }])(
    "an added flag is all that changes: %o",
    async (row) => {
      const top = { config: { profile: "devnet5", attestation_committee_count: 2 } };
      const changes = { row: { ...row, isAggregator: true, count: 2 }, top, architecture: "arm64" };
      const { before, after } = await edit(client, 's|_args"|_args --extra 1"|', changes);
      expect(after).toEqual({
        ...before,
        args: [...before.args, "--extra", "1"],
        env: expect.objectContaining(before.env),
      });
    },
  );
});

test.each([
  [
    "ethlambda",
    "s|lambdaclass/ethlambda:[^ ]*|lambdaclass/ethlambda:local|",
    "ghcr.io/lambdaclass/ethlambda:local",
    [],
  ],
  ["gean", 's#[^ "]*gean:[^ "]*#gean:pr#', "gean:pr", []],
  ["gean", "s|gean:[^ }]*|gean:local lean|", "ghcr.io/geanlabs/gean:local", ["lean"]],
  ["zeam", "s|zeam:[^ ]*|zeam:x --console_log_level debug|", "blockblaz/zeam:x", ["--console_log_level", "debug"]],
  ["qlean", "s|qlean-mini:[^ ]*|qlean-mini:x|", "qdrvm/qlean-mini:x", []],
])("%s takes the image and the words after it from %s", async (client, expression, image, words) => {
  const { before, after } = await edit(client, expression);
  expect(after).toEqual({ ...before, program: { ...before.program, image }, args: [...words, ...before.args] });
});

test("an edited image also runs under a profile for which the module has none", async () => {
  const { after } = await edit("ream", "s|ream:[^ ]*|ream:x|", { top: { config: { profile: "devnet5-leanvm-b" } } });
  expect(after.program.image).toBe("ghcr.io/reamlabs/ream:x");
});

test("docker options and variables are added to the module's", async () => {
  const { after } = await edit("zeam", 's|node_docker="|&-e A=1 --security-opt label=disable --init |');
  expect(after.program.options).toEqual({ init: true, securityOpt: ["seccomp=unconfined", "label=disable"] });
  expect([after.env.A, after.warnings]).toEqual(["1", []]);
});

test.each(["ream", "nlean", "lighthouse"])("the mode and the binary's path of %s can be edited", async (client) => {
  const { after, dir } = await edit(client, 's|"docker"|"binary"|; s|^binary_path=.*|binary_path=$scriptDir/bin/x|');
  expect([after.program, after.warnings]).toEqual([{ mode: "binary", command: join(dir, "bin/x") }, []]);
  expect(after.args).toContain(join(dir, `data/${client}_0`));
});

test("a client's variables still choose what the edit left alone", async () => {
  const variables = { NLEAN_QUICKSTART_SETUP: "binary", NLEAN_REPO: "/src" };
  const { after } = await edit("nlean", 's|_args"|_args -x"|', { variables });
  expect(after.program.command).toBe("/src/artifacts/lean-client/Lean.Client");
});

test.each([
  ["s|^binary_path=.*|binary_path=/bin/x|", {}, "does not change the command of ream in docker mode"],
  ["s|ream:[^ ]*|ream:x|", { binary: "/bin/x" }, "does not change the command of ream in binary mode"],
  ['s|"docker"|"binary"|', { mode: "docker" }, "does not change the command of ream in docker mode"],
  ["s|ream:[^ ]*|ream:x|", { image: "other:1" }, "names other:1, which runs instead"],
])("an edit without effect gets a warning: %s with %o", async (expression, row, warning) => {
  const { before, after } = await edit("ream", expression, { row });
  expect([after.program, after.warnings]).toEqual([before.program, [expect.stringContaining(warning)]]);
});

test("an edited script keeps the module's declarations", async () => {
  const { load } = pluginFolder("peam-cmd.sh", shipped("peam").replace("devnet4", "x"));
  expect(await load()).toMatchObject({ overridesBuiltIn: true, needsAllKeys: true, stopSignal: "SIGINT" });
});

test("an unedited script hides no other plugin, also with CRLF line ends", async () => {
  const module = { "client-cmds/ream-cmd.mjs": 'export default { name: "ream", images: "x:1", args: () => [] };' };
  const { launch } = pluginFolder("ream-cmd.sh", shipped("ream").replaceAll("\n", "\r\n"), module);
  expect((await launch()).program.image).toBe("x:1");
});

test("a copy under a new client's name is refused", async () => {
  await expect(pluginFolder("new-cmd.sh", shipped("ream")).load()).rejects.toThrow('no built-in client "new"');
});

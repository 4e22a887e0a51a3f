import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { PACKAGE_ROOT } from "../../base/package-paths.ts";
import { loadClients } from "../../client-cmds/registry.ts";
import { BUILT_INS } from "../../client-cmds/support/built-ins.ts";
import { tempDir } from "../support/folders.ts";

const search = (dir, extraDirs) => loadClients({ networkDir: join(dir, "net"), cwd: dir, extraDirs });

test("the checkout's own modules are built-ins, also from inside the checkout", async () => {
  const clients = await loadClients({ networkDir: PACKAGE_ROOT, cwd: PACKAGE_ROOT, extraDirs: ["client-cmds"] });
  const files = readdirSync(join(PACKAGE_ROOT, "client-cmds"));
  expect(BUILT_INS.size).toBe(11);
  for (const name of BUILT_INS.keys()) {
    expect(files).toContain(`${name}-cmd.ts`);
    expect(await clients.get(name)).toMatchObject({ name, origin: "built-in", overridesBuiltIn: false });
  }
});

test("inside another checkout, its modules are plugins, and the stand-in is still this one's", async () => {
  const dir = tempDir();
  cpSync(join(PACKAGE_ROOT, "client-cmds"), join(dir, "client-cmds"), { recursive: true });
  const clients = await search(dir);
  expect((await clients.get("sim")).origin).toBe("built-in");
  expect(clients.provenanceOf("zeam").origin).toBe(join(dir, "client-cmds/zeam-cmd.ts"));
});

test("--client-cmds beats the network folder, which beats the working directory", async () => {
  const folders = ["first", "second", "net/client-cmds", "client-cmds"];
  const files = folders.flatMap((folder, at) =>
    ["a", "b", "c", "d"].slice(0, at + 1).map((name) => [`${folder}/${name}-cmd.sh`, ""]),
  );
  const dir = tempDir(Object.fromEntries(files));
  const clients = await search(dir, ["first", "second"]);
  expect(["a", "b", "c", "d"].map((name) => clients.provenanceOf(name).origin)).toEqual(
    folders.map((folder, at) => join(dir, folder, `${"abcd"[at]}-cmd.sh`)),
  );
});

test("in one folder a script beats a module, and it keeps the quirks of the built-in that it replaces", async () => {
  const dir = tempDir({ "client-cmds/peam-cmd.ts": "broken(", "client-cmds/peam-cmd.sh": "" });
  expect(await (await search(dir)).get("peam")).toMatchObject({
    origin: join(dir, "client-cmds/peam-cmd.sh"),
    overridesBuiltIn: true,
    needsAllKeys: true,
    api: { currentSlotIsNotClock: true },
  });
});

test("a broken plugin is in nobody's way until it is asked for, and other files are not plugins", async () => {
  const names = ["bad-cmd.ts", "._bad-cmd.ts", "-cmd.sh", "helper.ts", "old-cmd.sh.bak"];
  const clients = await search(tempDir(Object.fromEntries(names.map((name) => [`client-cmds/${name}`, "("]))));
  expect(clients.names()).toEqual(["bad", ...BUILT_INS.keys()]);
  expect((await clients.get("sim")).name).toBe("sim");
  await expect(clients.get("bad")).rejects.toMatchObject({ code: "invalid-plugin" });
});

test.each([
  ["zeem", /Did you mean "zeam"\?.*put zeem-cmd\.ts or zeem-cmd\.sh in .*net\/client-cmds/],
  ["constructor", /There is no client "constructor"/],
])("the unknown client %s is a usage error", async (name, message) => {
  const clients = await search(tempDir());
  expect(clients.has(name)).toBe(false);
  await expect(clients.get(name)).rejects.toMatchObject({
    code: "invalid-usage",
    message: expect.stringMatching(message),
  });
});

test("a --client-cmds that is not a folder is a usage error", async () => {
  const dir = tempDir({ "x-cmd.sh": "" });
  await expect(search(dir, ["missing"])).rejects.toThrow(`--client-cmds names ${dir}/missing, which is not a folder`);
  await expect(search(dir, ["x-cmd.sh"])).rejects.toThrow("Give the folder that holds");
});

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { builtFile, PACKAGE_ROOT } from "../../base/package-paths.ts";
import { suggestCommand, withSuggestionsFor } from "../../base/suggest-command.ts";
import { testNetwork } from "../support/devnet.ts";

test("calls for two networks that run side by side each name their own folder", async () => {
  const later = (dir) => withSuggestionsFor(dir, () => Promise.resolve().then(() => suggestCommand("heal")));
  expect(await Promise.all([later("/a"), later("/b c")])).toEqual([
    "`spin-node heal --network-dir /a`",
    "`spin-node heal --network-dir '/b c'`",
  ]);
  expect(suggestCommand("heal")).toBe("`spin-node heal`");
});

test("a finding's and a start's commands work when pasted into another terminal", async () => {
  const net = await testNetwork({ clients: { sim: 2 }, folder: "it's $my net" });
  const paste = (command) => {
    const line = command.replace("spin-node", '"$0" "$1"');
    return execa("sh", ["-c", line, process.execPath, builtFile("cli/bin/spin-node.js")], { cwd: "/" });
  };
  const { stdout } = await net.start();
  await net.ok(["pause", "--node", "sim_1"]);
  const advice = (await net.status()).findings.map(({ fix }) => fix).join("\n");
  expect((await paste(/`(spin-node resume .*?)`/.exec(advice)[1])).stdout).toContain("Resuming sim_1");
  await paste(/spin-node --stop .*/.exec(stdout)[0]);
  expect(net.processes()).toEqual([]);
});

test("a checkout suggests its launcher when spin-node is not on PATH", async () => {
  const env = { PATH: `${join(process.execPath, "..")}:/usr/bin:/bin` };
  const { stderr } = await execa("./spin-node.sh", [], { cwd: PACKAGE_ROOT, env, reject: false });
  const isOnPath = (await execa("sh", ["-c", "command -v spin-node"], { env, reject: false })).exitCode === 0;
  expect(stderr).toContain(`\`${isOnPath ? "spin-node" : "./spin-node.sh"} --help\``);
});

test("no message writes out a command by hand", () => {
  // These write files for other people to read, on other machines.
  const exempt = ["config/render/starter.ts", "devnet/bundle/last-run.ts"];
  const folders = ["base", "cli", "client-cmds", "config", "devnet", "experiments", "genesis", "library", "monitor"];
  const files = execFileSync("find", [...folders, "-name", "*.ts"], { cwd: PACKAGE_ROOT, encoding: "utf8" })
    .trim()
    .split("\n");
  const isHandWritten = (line) => /\\`spin-node |["'].*`spin-node /.test(line) && !/^\s*(\/\/|\/?\*)/.test(line);
  const found = files
    .filter((file) => !exempt.includes(file))
    .flatMap((file) =>
      readFileSync(join(PACKAGE_ROOT, file), "utf8")
        .split("\n")
        .filter(isHandWritten)
        .map((line) => `${file}: ${line.trim()}`),
    );
  expect(found, "use suggestCommand of base/suggest-command.ts").toEqual([]);
});

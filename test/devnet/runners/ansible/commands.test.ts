import { chmodSync, existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { stringify } from "yaml";
import { spinNode } from "../../../support/cli.ts";
import { tempDir } from "../../../support/folders.ts";
import { remoteConfig } from "../../../support/hosts-network.ts";

/** With nothing on PATH but `programs`, so no host can be contacted. */
function offline(options = {}, programs = {}) {
  const dir = tempDir({
    "genesis/validator-config.yaml": stringify(remoteConfig(["192.0.2.1"], options)),
    ...programs,
  });
  for (const path of Object.keys(programs)) chmodSync(join(dir, path), 0o755);
  return { dir, spin: (...args) => spinNode(args, { cwd: dir, env: { PATH: join(dir, "bin") } }) };
}

describe("with remote hosts", () => {
  test.each([
    [[], "/opt/lean-quickstart"],
    [["--prefix", "b"], "/opt/lean-quickstart-b"],
    [["--remote-dir", "/srv/devnet/"], "/srv/devnet"],
  ])("--dry-run --json %j plans in %s, with neither ssh nor Ansible", async (flags, root) => {
    const { dir, spin } = offline();
    const { stdout } = await spin("--node", "all", "--dry-run", "--json", ...flags);
    const [node] = JSON.parse(stdout).nodes;
    expect(node).toMatchObject({ host: "192.0.2.1", mode: "docker" });
    expect(node.commandLine).toEqual(
      expect.arrayContaining([`${root}/genesis:/config:ro`, `${root}/data/sim_0:/data`]),
    );
    expect(existsSync(join(dir, "data"))).toBe(false);
  });

  test("--prepare refuses, by name, each flag that lean-quickstart refuses", async () => {
    const { spin } = offline();
    const withValue = ["--node", "--restart-client", "--checkpoint-sync-url", "--tag", "--aggregator", "--coreDumps"];
    const bare = [
      "--cleanData",
      "--generateGenesis",
      "--forceKeyGen",
      "--stop",
      "--metrics",
      "--popupTerminal",
      "--dockerWithSudo",
      "--skip-leanpoint",
      "--skip-nemo",
    ];
    for (const words of [...withValue.map((flag) => [flag, "x"]), ...bare.map((flag) => [flag])]) {
      const { exitCode, stderr } = await spin("--prepare", ...words);
      expect([exitCode, stderr]).toEqual([
        2,
        expect.stringMatching(new RegExp(`--prepare.*cannot be used with.*${words[0]}`)),
      ]);
    }
  });

  test.each([
    [["--prepare", "--deploymentMode", "local"], 2, "--prepare is for remote hosts"],
    [["--node", "all", "--remote-dir", "/opt"], 2, "at least two levels deep"],
    [["--node", "all", "--remote-dir", "/opt/x/../.."], 2, "at least two levels deep"],
    [["--node", "all"], 1, "need ansible-playbook"],
    [["--stop"], 1, "ssh, which is not on PATH"],
    [["--stop", "--sshKey", "absent"], 2, "absent does not exist"],
  ])("%j exits %i: %s", async (args, code, message) => {
    const { exitCode, stderr } = await offline().spin(...args);
    expect([exitCode, stderr]).toEqual([code, expect.stringContaining(message)]);
  });

  test.each([
    ["ask", "accept-new"],
    ["false", "accept-new"],
    ["true", "yes"],
  ])("where the user's StrictHostKeyChecking is %s, ours is %s", async (theirs, ours) => {
    const ssh = `#!/bin/sh\n[ "$1" = -G ] && echo "stricthostkeychecking ${theirs}" && exit\necho "$*" | { read -r line; echo "$line" >&2; }\nexit 255\n`;
    const { stderr } = await offline({}, { "bin/ssh": ssh }).spin("--stop");
    expect(stderr).toContain(`-o StrictHostKeyChecking=${ours} `);
  });
});

import { once } from "node:events";
import { chmodSync, existsSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { checkDisk, checkMemory, GIB } from "../../../devnet/doctor/capacity.ts";
import { checkAnsible } from "../../../devnet/runners/ansible/examine.ts";
import { checkCorePattern } from "../../../devnet/runners/local/checks/core-pattern.ts";
import { testNetwork } from "../../support/devnet.ts";
import { tempDir, writeFiles } from "../../support/folders.ts";

test("disk and memory are measured against the nodes", () => {
  const container = (options = {}) => ({
    client: { isStandIn: false },
    spec: { program: { mode: "docker", options } },
  });
  const plan = [container(), container({ memoryBytes: 4 * GIB })];
  const disks = (free) => [
    { path: "/net", freeBytes: 50 * GIB, fix: "a" },
    { path: "/engine", freeBytes: free * GIB, fix: "b" },
  ];
  expect([0.05, 1.5, 2].map((free) => checkDisk(disks(free), plan).status)).toEqual(["error", "warning", "ok"]);
  expect(checkDisk(disks(1.5), plan)).toMatchObject({
    message: "Only 1.5 GiB free in /engine; allow 2.0 GiB for 2 nodes.",
    fix: "b",
  });
  expect(checkMemory(4 * GIB, 4 * GIB, plan).message).toBe("This machine has 4.0 GiB; allow 5.0 GiB for 2 nodes.");
  expect(checkMemory(32 * GIB, 2 * GIB, plan).fix).toContain("Memory limit");
  expect(checkMemory(5 * GIB, 5 * GIB, plan).status).toBe("ok");
});

test("a core pattern that takes dumps elsewhere is a fault only when they are wanted", () => {
  const piped = "|/usr/share/apport/apport -p%p";
  const statuses = ["core.%p", piped, "/var/crash/core", ""].map((pattern) => checkCorePattern(pattern, true).status);
  expect(statuses).toEqual(["ok", "warning", "warning", "warning"]);
  expect(checkCorePattern(piped, false)).toMatchObject({
    status: "skipped",
    message: expect.stringContaining("go to /usr/share/apport/apport,"),
  });
});

test.each([
  ["echo 'ansible-playbook [core 2.18.1]'", "ok", "ansible-core 2.18.1"],
  ["echo 'ansible-playbook 2.9.6'", "warning", "2.9.6 is older than 2.14"],
  ["echo 'ERROR: no locale' >&2; exit 1", "error", "does not run: ERROR: no locale"],
  [undefined, "error", "ansible-playbook is not on PATH"],
])("Ansible that does: %s", async (script, status, message) => {
  const PATH = tempDir();
  const files = { ssh: "", ...(script && { "ansible-playbook": `#!/bin/sh\n${script}\n` }) };
  writeFiles(PATH, files);
  for (const name of Object.keys(files)) chmodSync(join(PATH, name), 0o755);
  expect(await checkAnsible({ variables: { PATH } })).toMatchObject({
    status,
    message: expect.stringContaining(message),
  });
});

test("the command lists every fault with its fix, and writes nothing", async () => {
  const net = await testNetwork({ clients: { sim: 2 } });
  expect((await net.ok(["doctor"])).stdout).toMatch(
    /skipped +engine .* This network does not need it\.[\s\S]*\nReady to start\.$/,
  );

  const [, port] = /apiPort: (\d+)/.exec(net.read("genesis/validator-config.yaml"));
  const squatter = createServer().listen(Number(port), "127.0.0.1");
  onTestFinished(() => void squatter.close());
  await once(squatter, "listening");
  const { exitCode, stdout } = await net.spin([
    "doctor",
    "--json",
    "--binary",
    "sim_0=./absent",
    "--image",
    "sim_1=sim:test",
  ]);
  const { ok, checks } = JSON.parse(stdout);
  expect([exitCode, ok]).toEqual([1, false]);
  expect(checks.filter(({ status }) => status === "error")).toMatchObject([
    { name: "engine", fix: "Start Docker, or set DOCKER_HOST." },
    { name: "binaries", fix: expect.stringContaining("--binary sim=PATH") },
    { name: "ports", message: `TCP port ${port} (API of sim_0) is in use.`, fix: expect.stringContaining("lsof") },
  ]);
  expect(existsSync(net.layout.dataDir)).toBe(false);

  writeFiles(net.dir, { "genesis/validator-config.yaml": "validators: 3\n" });
  expect((await net.spin(["doctor"])).stdout).toMatch(/^error +config .*validator-config\.yaml:1[\s\S]*\n\w+ +disk /);
});

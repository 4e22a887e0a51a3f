import { expect, test } from "vitest";
import { testNetwork } from "../../support/devnet.ts";

const plugin = (name, more = "") =>
  `export default { name: "${name}", anySlotTime: true, images: "${name}:test", args: () => [], ${more} };`;

test("a row's platform beats the client's, which beats DOCKER_DEFAULT_PLATFORM; built images ignore that", async () => {
  const net = await testNetwork({
    clients: { plain: 2, fixed: 2, sim: 1 },
    rows: { plain_1: { platform: "linux/arm/v7" }, fixed_1: { platform: "linux/s390x" }, sim_0: { mode: "docker" } },
    files: {
      "client-cmds/plain-cmd.mjs": plugin("plain"),
      "client-cmds/fixed-cmd.mjs": plugin("fixed", 'docker: { platform: "linux/amd64" }'),
    },
  });
  const dryRun = (DOCKER_DEFAULT_PLATFORM) =>
    net.spin(["--node", "all", "--dry-run", "--json"], { env: { DOCKER_DEFAULT_PLATFORM } });
  const { nodes } = JSON.parse((await dryRun("linux/arm64")).stdout);
  expect(Object.fromEntries(nodes.map(({ name, dockerOptions }) => [name, dockerOptions.platform]))).toEqual({
    plain_0: "linux/arm64",
    plain_1: "linux/arm/v7",
    fixed_0: "linux/amd64",
    fixed_1: "linux/s390x",
    sim_0: undefined,
  });
  expect(await dryRun("linux amd64")).toMatchObject({
    exitCode: 2,
    stderr: expect.stringContaining("such as linux/amd64"),
  });
});

test("the platform chooses among a client's images, and a wrong one is refused on its line", async () => {
  const imageWith = async (platform) => {
    const net = await testNetwork({
      clients: { qlean: 1 },
      config: { secondsPerSlot: 4 },
      rows: { qlean_0: { platform } },
    });
    return JSON.parse((await net.spin(["--node", "all", "--dry-run", "--json"])).stdout);
  };
  expect((await imageWith("linux/arm64")).nodes[0].image).toMatch(/arm64$/);
  expect((await imageWith("linux/x86_64")).nodes[0].image).toMatch(/amd64$/);
  expect((await imageWith("windows/amd64")).error.message).toMatch(/yaml:\d+.*platform.*linux\/amd64/);
});

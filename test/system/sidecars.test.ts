import { createServer, request as forward } from "node:http";
import { join } from "node:path";
import { execa } from "execa";
import { describe, expect, inject, onTestFinished, test } from "vitest";
import { testNetwork } from "../support/devnet.ts";
import { dockerAt } from "../support/engine.ts";
import { tempDir, writeFiles } from "../support/folders.ts";
import { IDLE_PLUGIN, importIdleImage } from "../support/idle-image.ts";
import { importImage } from "../support/images.ts";
import { testPorts } from "../support/ports.ts";
import { lacks } from "../support/programs.ts";
import { until } from "../support/until.ts";

const serving = (before, address, folder) =>
  `#!/bin/sh\n${before}\ntrap "exit 0" TERM\nhttpd -f -p "${address}" -h ${folder} &\nwait\n`;
// Stand-ins, shaped as the real images are. Nemo's adds a line to its database at each start.
const NEMO = {
  files: { "/nemo": serving('echo "$LEAN_API_URL" >> "$NEMO_DB_PATH"', "127.0.0.1:$NEMO_PORT", "/data") },
  changes: ["USER 1000", 'CMD ["/nemo"]'],
};
const LEANPOINT = {
  files: { "/bin/leanpoint": serving("", "$LEANPOINT_BIND_ADDR:$LEANPOINT_BIND_PORT", '"$1"') },
  changes: ["USER 1000", 'CMD ["leanpoint", "/etc/leanpoint"]'],
};

/** A registry behind a gate that can hold its answers back. */
async function slowRegistry() {
  const dir = tempDir();
  const [port] = await testPorts(1);
  const config = { version: "0.1", storage: { inmemory: {} }, http: { addr: `127.0.0.1:${port}` } };
  writeFiles(dir, { "config.yml": JSON.stringify(config) });
  const server = execa("docker-registry", ["serve", join(dir, "config.yml")], { reject: false });
  let isFrozen = false;
  const gate = createServer(async (request, response) => {
    const { method, url: path, headers } = request;
    if (path.includes("/manifests/")) await until("the gate opens", () => !isFrozen, Number.POSITIVE_INFINITY);
    const pass = (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers));
    request.pipe(
      forward({ host: "127.0.0.1", port, method, path, headers }, pass).on("error", () => response.destroy()),
    );
  }).listen(0, "127.0.0.1");
  onTestFinished(async () => {
    isFrozen = false;
    gate.close().closeAllConnections();
    server.kill();
    await server;
  });
  await until("the registry answers", () => fetch(`http://127.0.0.1:${port}/v2/`).catch(() => false));
  return {
    address: `127.0.0.1:${gate.address().port}`,
    freeze: () => {
      isFrozen = true;
    },
    thaw: () => {
      isFrozen = false;
    },
  };
}

describe.skipIf(lacks("dockerd"))("sidecars", () => {
  const host = inject("dockerHost");
  async function idleNetwork(env) {
    await importIdleImage(host, "idle:sidecars");
    const [NEMO_HOST_PORT, LEANPOINT_HOST_PORT] = (await testPorts(2)).map(String);
    return testNetwork({
      clients: { idle: 2 },
      overrides: { idle: { image: "idle:sidecars" } },
      files: IDLE_PLUGIN,
      env: { DOCKER_HOST: host, NEMO_SYNC_DISABLED: "", NEMO_HOST_PORT, LEANPOINT_HOST_PORT, ...env },
    });
  }

  test("Nemo's database follows the genesis, and LEANPOINT_IMAGE gets the nodes; both end with the last node", async () => {
    const [NEMO_IMAGE, LEANPOINT_IMAGE] = await Promise.all([
      importImage(host, "nemo:test", NEMO),
      importImage(host, "leanpoint:test", LEANPOINT),
    ]);
    const net = await idleNetwork({ NEMO_IMAGE, LEANPOINT_IMAGE, LEANPOINT_SYNC_DISABLED: "" });
    const [leanpoint, nemo] = JSON.parse((await net.start("--json")).stdout).sidecars;
    const urls = net.record().nodes.map(({ apiUrl }) => apiUrl);
    const { upstreams } = await (await fetch(`${leanpoint.url}/upstreams.json`)).json();
    expect(upstreams.map(({ url }) => url)).toEqual(urls);
    expect(await (await fetch(`${nemo.url}/nemo.db`)).text()).toBe(`${urls}\n`);

    await net.ok(["--stop", "--node", "idle_0"]);
    expect(await net.containers()).toEqual(["idle_1", "leanpoint", "nemo"].map((name) => `${net.prefix}-${name}`));
    await net.ok(["--stop", "--node", "idle_1"]);
    expect(await net.containers()).toEqual([]);

    const starts = () => net.read("data/nemo/nemo.db").trim().split("\n").length;
    const again = ["--node", "idle_0", "--detach", "--skip-leanpoint"];
    await net.ok(again);
    expect(starts()).toBe(2);
    await net.start("--skip-leanpoint");
    expect(starts()).toBe(1);
    await net.ok(["--stop"]);
    await net.ok(again, { env: { NEMO_RESET_DB: "1" } });
    expect(starts()).toBe(1);
  });

  test("one that dies, has a wrong port or has no image is a warning, and is not announced", async () => {
    const NEMO_IMAGE = await importImage(host, "nemo:broken", {
      changes: ['CMD ["sh", "-c", "echo no database; exit 3"]'],
    });
    const [free, spare] = (await testPorts(2)).map(String);
    const net = await idleNetwork({
      NEMO_IMAGE,
      LEANPOINT_SYNC_DISABLED: "",
      PROMETHEUS_HOST_PORT: free,
      GRAFANA_HOST_PORT: "x",
      RESOURCES_HOST_PORT: spare,
    });
    net.env.LEANPOINT_HOST_PORT = /apiPort: (\d+)/.exec(net.read("genesis/validator-config.yaml"))[1];
    const { stdout, stderr } = await net.start("--metrics", "--pull", "never", "--json");
    expect(JSON.parse(stdout).sidecars).toEqual([]);
    expect(stderr).toMatch(/warning: Nemo did not start: nemo ended: exit code 3\..*\n.*no database/);
    expect(stderr).toMatch(
      /warning: Dashboard and checkpoint server did not start: port \d+ belongs to idle_0\. LEANPOINT_HOST_PORT/,
    );
    expect(stderr).toMatch(/warning: Prometheus did not start: the image prom\/prometheus:\S+ is not available/);
    expect(stderr).toContain('warning: Grafana did not start: GRAFANA_HOST_PORT is "x".');
    expect(net.record().services.map(({ name }) => name)).toEqual(["idle_0", "idle_1"]);
    expect(await net.containers()).toEqual([`${net.prefix}-idle_0`, `${net.prefix}-idle_1`]);
  });

  test.skipIf(lacks("docker-registry"))(
    "a slow pull goes on behind a detached start, and ends with the nodes",
    async () => {
      const registry = await slowRegistry();
      const NEMO_IMAGE = await importImage(host, `${registry.address}/nemo:slow`, NEMO);
      await dockerAt(host)("push", NEMO_IMAGE);
      await dockerAt(host)("rmi", NEMO_IMAGE);
      const net = await idleNetwork({ NEMO_IMAGE });
      const isPulling = () => net.processes().some((line) => line.includes("late-sidecars"));
      registry.freeze();

      expect((await net.start()).stdout).toContain("Nemo is waiting for an image, and will start in the background");
      expect(
        net
          .record()
          .services.filter(({ owner }) => !owner)
          .map(({ name }) => name),
      ).toEqual(["idle_0", "idle_1"]);
      expect(isPulling()).toBe(true);
      await net.ok(["--stop"]);
      await until("nothing is left", () => net.processes().length === 0);

      await net.start();
      registry.thaw();
      await until("the pull is over", () => !isPulling());
      expect((await fetch(`http://127.0.0.1:${net.env.NEMO_HOST_PORT}/nemo.db`)).status).toBe(200);
      expect(
        net
          .record()
          .services.filter(({ owner }) => !owner)
          .map(({ name }) => name),
      ).toContain("nemo");
    },
  );
});

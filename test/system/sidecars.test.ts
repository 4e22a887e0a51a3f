import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { describe, expect, inject, onTestFinished, test } from "vitest";
import { findFreePorts } from "../../devnet/ports.ts";
import { testNetwork } from "../support/devnet.ts";
import { IDLE_PLUGIN, importIdleImage } from "../support/idle-image.ts";
import { importImage } from "../support/images.ts";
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

describe.skipIf(lacks("dockerd"))("sidecars", () => {
  const host = inject("dockerHost");
  async function idleNetwork(env) {
    await importIdleImage(host, "idle:sidecars");
    const [NEMO_HOST_PORT, LEANPOINT_HOST_PORT] = (await findFreePorts(2)).map(String);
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
    const [free, spare] = (await findFreePorts(2)).map(String);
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
    expect(stderr).toMatch(/warning: Prometheus did not start: the image prom\/prometheus:\S+ cannot be had/);
    expect(stderr).toContain('warning: Grafana did not start: GRAFANA_HOST_PORT is "x".');
    expect(net.record().services.map(({ name }) => name)).toEqual(["idle_0", "idle_1"]);
    expect(await net.containers()).toEqual([`${net.prefix}-idle_0`, `${net.prefix}-idle_1`]);
  });

  test("a slow pull goes on behind a detached start, and ends with the nodes", async () => {
    const registry = createServer(() => {}).listen(0, "127.0.0.1");
    registry.on("clientError", (_, socket) => socket.end("HTTP/1.1 400 Bad Request\r\n\r\n"));
    onTestFinished(() => void registry.close().closeAllConnections());
    await once(registry, "listening");
    const NEMO_IMAGE = `127.0.0.1:${registry.address().port}/nemo:slow`;
    const net = await idleNetwork({ NEMO_IMAGE });
    const isPulling = () => net.processes().some((line) => line.includes("late-sidecars"));

    const { stdout } = await net.start();
    expect(stdout).toContain("Nemo is waiting for an image, and will start in the background");
    expect(net.record().services.map(({ name, owner }) => [name, owner])).toEqual([
      ["idle_0", undefined],
      ["idle_1", undefined],
    ]);
    expect(isPulling()).toBe(true);
    await net.ok(["--stop"]);
    await until("nothing is left", () => net.processes().length === 0);
    expect(existsSync(join(net.dir, "data/nemo"))).toBe(false);
  });
});
